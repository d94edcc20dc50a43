{{- if .Values.secrets }}
apiVersion: v1
kind: Secret
metadata:
  {{- include "fixpit.metadata" . | nindent 2 }}
data:
  {{- range $name, $text := .Values.secrets }}
  {{ quote $name }}: {{ b64enc $text | quote }}
  {{- end }}
{{- end }}
