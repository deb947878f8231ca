{{- if and (not .Values.validatorsOnly) .Values.serviceMonitor.enabled }}
{{- $labels := include "ferry.labels" . | fromYaml }}
{{- $selector := include "ferry.selector" . | fromYaml }}
{{ include "ferry.serviceMonitor" (dict "name" (include "ferry.name" .) "labels" $labels "selector" $selector "values" .Values.serviceMonitor) }}
{{- end }}
