{{- range $id, $validator := .Values.validators }}
{{- $path := printf "validators.%s" $id }}
{{- $name := printf "%s-validator-%s" (include "ferry.name" $) $id }}
{{- if not (regexMatch "^[a-z0-9]([a-z0-9-]*[a-z0-9])?$" $id | and (le (len $name) 52)) }}
{{- fail (printf "%s: %s must be at most 52 lowercase letters, digits and dashes. Rename it." $path $name) }}
{{- end }}
{{- /* The relayer's signer would pay for the announcement, and this pod has no right to it. */}}
{{- $config := mergeOverwrite (omit (deepCopy $.Values.config) "defaultSigner") ($validator.config | default dict) }}
{{- include "ferry.refuseRounded" (dict "path" (printf "%s.config" $path) "value" $config) }}
{{- if not $config.originChainName }}
{{- fail (printf "Set %s.config.originChainName to the chain that it signs for." $path) }}
{{- end }}
{{- if not (has (dig "checkpointSyncer" "type" "" $config) (list "s3" "gcs")) }}
{{- fail (printf "No relayer can read a pod's disk. Set %s.config.checkpointSyncer.type to s3 or gcs." $path) }}
{{- end }}
{{- if dig "validator" "key" "" $config }}
{{- fail (printf "%s.config is a ConfigMap. Put HYP_VALIDATOR_KEY in the Secret that %s.existingSecret names." $path $path) }}
{{- end }}
{{- if not (or $validator.existingSecret $config.validator) }}
{{- fail (printf "Set %s.existingSecret to a Secret that has HYP_VALIDATOR_KEY, or %s.config.validator to a KMS key." $path $path) }}
{{- end }}
{{- $selector := dict "app.kubernetes.io/name" "ferry-validator" "app.kubernetes.io/instance" $.Release.Name "app.kubernetes.io/component" $id }}
{{- $labels := merge (dict) $selector (include "ferry.labels" $ | fromYaml) }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ $name }}
  labels: {{- toYaml $labels | nindent 4 }}
data:
  ferry.json: {{ toJson $config | quote }}
---
# Its own, so that the relayer's cloud role cannot sign with a validator's key.
apiVersion: v1
kind: ServiceAccount
metadata:
  name: {{ $name }}
  labels: {{- toYaml $labels | nindent 4 }}
  annotations: {{- toYaml (dig "serviceAccount" "annotations" dict $validator) | nindent 4 }}
automountServiceAccountToken: false
---
apiVersion: v1
kind: Service
metadata:
  name: {{ $name }}
  labels: {{- toYaml $labels | nindent 4 }}
spec:
  clusterIP: None
  selector: {{- toYaml $selector | nindent 4 }}
  ports:
    - name: http
      port: 9090
      targetPort: http
---
# A StatefulSet stops the old pod before it starts the new one, and keeps its db.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: {{ $name }}
  labels: {{- toYaml $labels | nindent 4 }}
spec:
  replicas: 1
  serviceName: {{ $name }}
  selector:
    matchLabels: {{- toYaml $selector | nindent 6 }}
  template:
    metadata:
      labels: {{- toYaml $labels | nindent 8 }}
      annotations:
        checksum/settings: {{ toJson $config | sha256sum | quote }}
    spec:
      serviceAccountName: {{ $name }}
      enableServiceLinks: false
      imagePullSecrets: {{- toYaml $.Values.image.pullSecrets | nindent 8 }}
      nodeSelector: {{- toYaml $.Values.nodeSelector | nindent 8 }}
      tolerations: {{- toYaml $.Values.tolerations | nindent 8 }}
      securityContext:
        runAsNonRoot: true
        fsGroup: 1000
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: validator
          image: {{ include "ferry.image" $ }}
          args: [validator]
          {{- with $validator.existingSecret }}
          envFrom:
            - secretRef:
                name: {{ . }}
          {{- end }}
          env:
            - name: CONFIG_FILES
              value: /etc/ferry/ferry.json
            - name: HYP_METRICSPORT
              value: "9090"
            - name: HYP_DB
              value: /data/db
          ports:
            - name: http
              containerPort: 9090
          # Not /healthz or /readyz: a validator that has met a conflict, or waits for gas, must stay up and be scraped.
          livenessProbe:
            httpGet:
              path: /metrics
              port: http
            periodSeconds: 15
            timeoutSeconds: 10
            failureThreshold: 8
          resources: {{- toYaml ($validator.resources | default $.Values.resources) | nindent 12 }}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: config
              mountPath: /etc/ferry
              readOnly: true
            - name: data
              mountPath: /data
      volumes:
        - name: config
          configMap:
            name: {{ $name }}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        {{- with $validator.storageClassName }}
        storageClassName: {{ . }}
        {{- end }}
        resources:
          requests:
            storage: {{ $validator.storage | default "1Gi" }}
{{- if $.Values.serviceMonitor.enabled }}
---
{{ include "ferry.serviceMonitor" (dict "name" $name "labels" $labels "selector" $selector "values" $.Values.serviceMonitor) }}
{{- end }}
{{- end }}
