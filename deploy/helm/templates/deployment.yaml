{{- if not .Values.validatorsOnly }}
{{- $secret := .Values.existingSecret | default (include "ferry.name" .) }}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "ferry.name" . }}
  labels: {{- include "ferry.labels" . | nindent 4 }}
spec:
  replicas: {{ .Values.replicas }}
  selector:
    matchLabels: {{- include "ferry.selector" . | nindent 6 }}
  template:
    metadata:
      labels: {{- include "ferry.labels" . | nindent 8 }}
      annotations:
        # Ferry reads its settings once, so a change of them must replace the pods.
        checksum/settings: {{ list .Values.config .Values.secrets | toJson | sha256sum | quote }}
    spec:
      serviceAccountName: {{ include "ferry.name" . }}
      # A Service named hyp-… would otherwise add variables that Ferry reads as settings.
      enableServiceLinks: false
      imagePullSecrets: {{- toYaml .Values.image.pullSecrets | nindent 8 }}
      nodeSelector: {{- toYaml .Values.nodeSelector | nindent 8 }}
      tolerations: {{- toYaml .Values.tolerations | nindent 8 }}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {{- include "ferry.selector" . | nindent 14 }}
      securityContext:
        runAsNonRoot: true
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: ferry
          image: {{ include "ferry.image" . }}
          envFrom:
            - secretRef:
                name: {{ $secret }}
          env:
            - name: CONFIG_FILES
              value: /etc/ferry/ferry.json
            - name: HYP_METRICSPORT
              value: "9090"
            # Named here too, so that Kubernetes refuses a Secret that lacks it.
            - name: HYP_REDISURL
              valueFrom:
                secretKeyRef:
                  name: {{ $secret }}
                  key: HYP_REDISURL
          ports:
            - name: http
              containerPort: 9090
          readinessProbe:
            httpGet:
              path: /readyz
              port: http
            periodSeconds: 5
            timeoutSeconds: 5
          # Not /healthz: it also fails when a chain halts, and a restart would then stop the other chains too.
          livenessProbe:
            httpGet:
              path: /
              port: http
            periodSeconds: 15
            timeoutSeconds: 10
            failureThreshold: 8
          resources: {{- toYaml .Values.resources | nindent 12 }}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: config
              mountPath: /etc/ferry
              readOnly: true
      volumes:
        - name: config
          configMap:
            name: {{ include "ferry.name" . }}
{{- end }}
