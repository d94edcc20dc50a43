{{- if .Values.config }}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "fixpit.metadata" . | nindent 2 }}
data:
  venue.toml: {{ toJson .Values.config }}
  {{- range $name, $text := .Values.files }}
  {{ quote $name }}: {{ toJson $text }}
  {{- end }}
{{- end }}
