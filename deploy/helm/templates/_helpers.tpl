{{- define "ferry.name" -}}
{{- if contains "ferry" .Release.Name }}{{ .Release.Name }}{{ else }}{{ .Release.Name }}-ferry{{ end }}
{{- end }}

{{- define "ferry.selector" -}}
app.kubernetes.io/name: ferry
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "ferry.labels" -}}
{{ include "ferry.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{/* YAML reads unquoted hex and long integers as floats, so an address or a limit would silently change. */}}
{{- define "ferry.refuseRounded" -}}
{{- if or (kindIs "map" .value) (kindIs "slice" .value) }}
{{- range $key, $value := .value }}
{{- include "ferry.refuseRounded" (dict "path" (printf "%s.%v" $.path $key) "value" $value) }}
{{- end }}
{{- else if and (kindIs "float64" .value) (ge .value 9007199254740992.0) }}
{{- fail (printf "%s is a number too long for Helm to keep whole. Put quotes around it." .path) }}
{{- end }}
{{- end }}

{{- define "ferry.image" -}}
"{{ required "Set image.repository to where you pushed Ferry's image." .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}"
{{- end }}

{{- define "ferry.serviceMonitor" -}}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ .name }}
  labels: {{- toYaml (merge (dict) .values.labels .labels) | nindent 4 }}
spec:
  selector:
    matchLabels: {{- toYaml .selector | nindent 6 }}
  # The alert rules look for job="ferry", whatever the release is called. A validator's job is ferry-validator.
  jobLabel: app.kubernetes.io/name
  endpoints:
    - port: http
      path: /metrics
      interval: {{ .values.interval }}
{{- end }}
