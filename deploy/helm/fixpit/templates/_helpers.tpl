{{/* A Service's name must start with a letter and have no dot; a release's need not. */}}
{{- define "fixpit.name" -}}
{{- hasPrefix "fixpit" .Release.Name | ternary "" "fixpit-" }}{{ .Release.Name | replace "." "-" }}
{{- end }}

{{- define "fixpit.selector" -}}
app.kubernetes.io/name: fixpit
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "fixpit.metadata" -}}
name: {{ include "fixpit.name" . }}
namespace: {{ .Release.Namespace | quote }}
labels:
  {{- include "fixpit.selector" . | nindent 2 }}
  app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
  app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{/* The Service's bare name has no dot, and so needs no allowing. */}}
{{- define "fixpit.hosts" -}}
{{- $name := printf "%s.%s" (include "fixpit.name" .) .Release.Namespace }}
{{- $own := list $name (printf "%s.svc" $name) (printf "%s.svc.%s" $name .Values.clusterDomain) }}
{{- concat $own .Values.allowedHosts | join "," }}
{{- end }}

{{/* Values that would otherwise be passed over in silence. */}}
{{- define "fixpit.check" -}}
{{- with .Values }}
{{- if and .config .existingConfigMap }}{{ fail "give config or existingConfigMap, not both" }}{{ end }}
{{- if and .secrets .existingSecret }}{{ fail "give secrets or existingSecret, not both" }}{{ end }}
{{- if and .files (not .config) }}{{ fail "files are for config to name; give config too" }}{{ end }}
{{- if hasKey (.files | default dict) "venue.toml" }}{{ fail "give venue.toml as config, not among the files" }}{{ end }}
{{- if and .secrets .apiTokenKey (not (hasKey .secrets .apiTokenKey)) }}
{{- fail (printf "secrets has no %s; add it, or set apiTokenKey to \"\" for an API with no token" .apiTokenKey) }}
{{- end }}
{{- if eq (int .ports.fix) (int .ports.http) }}{{ fail "ports.fix and ports.http must differ" }}{{ end }}
{{- end }}
{{- end }}
