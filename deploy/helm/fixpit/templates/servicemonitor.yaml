{{- if .Values.prometheus.serviceMonitor }}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  {{- include "fixpit.metadata" . | nindent 2 }}
    {{- with .Values.prometheus.serviceMonitorLabels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  jobLabel: app.kubernetes.io/name # the alerts and the dashboard look for the job fixpit
  selector:
    matchLabels:
      {{- include "fixpit.selector" . | nindent 6 }}
  endpoints:
    - port: http
      path: /metrics
{{- end }}
