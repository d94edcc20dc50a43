{{- include "fixpit.check" . }}
{{- $name := include "fixpit.name" . }}
{{- $configMap := .Values.existingConfigMap | default (empty .Values.config | ternary "" $name) }}
{{- $secret := .Values.existingSecret | default (empty .Values.secrets | ternary "" $name) }}
{{- $claim := .Values.persistence.existingClaim | default (.Values.persistence.enabled | ternary $name "") }}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "fixpit.metadata" . | nindent 2 }}
spec:
  # A venue is one process, and holds its data directory alone.
  replicas: 1
  strategy:
    type: Recreate
  progressDeadlineSeconds: {{ add .Values.recoverySeconds .Values.snapshotSeconds 600 }}
  selector:
    matchLabels:
      {{- include "fixpit.selector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "fixpit.selector" . | nindent 8 }}
      annotations:
        # The files are read only at a start, so a change to them must replace the pod.
        checksum/files: {{ list .Values.config .Values.files .Values.secrets | toJson | sha256sum | quote }}
        {{- if .Values.prometheus.annotations }}
        prometheus.io/scrape: "true"
        prometheus.io/port: {{ .Values.ports.http | quote }}
        prometheus.io/path: /metrics
        {{- end }}
        {{- with .Values.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: {{ int .Values.snapshotSeconds }}
      imagePullSecrets: {{ toJson .Values.imagePullSecrets }}
      nodeSelector: {{ toJson .Values.nodeSelector }}
      tolerations: {{ toJson .Values.tolerations }}
      securityContext:
        runAsNonRoot: true
        {{- with .Values.runAsUser }}
        runAsUser: {{ int . }}
        runAsGroup: {{ int . }}
        fsGroup: {{ int . }}
        {{- end }}
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: fixpit
          image: {{ printf "%s:%s" .Values.image.repository (.Values.image.tag | default .Chart.AppVersion) | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          args: {{ prepend .Values.extraArgs "serve" | toJson }}
          env:
            - name: FIXPIT_CONFIG
              value: {{ empty $configMap | ternary (printf "/etc/fixpit/%s.toml" .Values.packaged) "/venue/venue.toml" }}
            - name: FIXPIT_DATA_DIR
              value: /data
            - name: FIXPIT_HOST
              value: 0.0.0.0
            - name: FIXPIT_FIX_PORT
              value: {{ .Values.ports.fix | quote }}
            - name: FIXPIT_HTTP_PORT
              value: {{ .Values.ports.http | quote }}
            - name: FIXPIT_ALLOWED_HOSTS
              value: {{ include "fixpit.hosts" . | quote }}
            - name: FIXPIT_LOG_FORMAT
              value: {{ .Values.logFormat }}
            {{- if and $secret .Values.apiTokenKey }}
            - name: FIXPIT_API_TOKEN
              valueFrom:
                secretKeyRef:
                  name: {{ $secret | quote }}
                  key: {{ .Values.apiTokenKey | quote }}
            {{- end }}
          ports:
            - name: fix
              containerPort: {{ int .Values.ports.fix }}
            - name: http
              containerPort: {{ int .Values.ports.http }}
          # Nothing answers until recovery is done. There is no liveness probe: a restart does not cure a full disk.
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 1
            timeoutSeconds: 5
            failureThreshold: {{ int .Values.recoverySeconds }}
          readinessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          resources: {{ toJson .Values.resources }}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: data
              mountPath: /data
            {{- if $configMap }}
            - name: venue
              mountPath: /venue
              readOnly: true
            {{- end }}
      volumes:
        - name: data
          {{- if $claim }}
          persistentVolumeClaim:
            claimName: {{ $claim | quote }}
          {{- else }}
          emptyDir: {}
          {{- end }}
        {{- if $configMap }}
        - name: venue
          projected:
            sources:
              - configMap:
                  name: {{ $configMap | quote }}
              {{- if $secret }}
              - secret:
                  name: {{ $secret | quote }}
              {{- end }}
        {{- end }}
