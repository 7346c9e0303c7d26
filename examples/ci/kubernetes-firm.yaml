# A standing venue for one firm. Give each firm a namespace, and put your own image below.
#
#   kubectl create namespace firm-a
#   kubectl -n firm-a create secret generic venue --from-literal=token="$(openssl rand -hex 16)"
#   kubectl -n firm-a create configmap venue --from-file=venue.toml
#   kubectl -n firm-a apply -f kubernetes-firm.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: venue
spec:
  # A venue is one process. A second replica would be a second market.
  replicas: 1
  strategy:
    type: Recreate
  selector:
    matchLabels: {app: venue}
  template:
    metadata:
      labels: {app: venue}
    spec:
      enableServiceLinks: false
      automountServiceAccountToken: false
      containers:
        - name: venue
          image: registry.example.com/mrxsim:0.1.0
          args: [serve, --config, /etc/venue/venue.toml]
          env:
            - name: MRXSIM_TOKEN
              valueFrom:
                secretKeyRef: {name: venue, key: token}
          ports:
            - {name: fix, containerPort: 9878}
            - {name: http, containerPort: 9880}
          # Only at the start: /healthz also answers 503 after an internal fault, when a reset must still get through.
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          resources:
            requests: {cpu: 500m, memory: 512Mi}
          securityContext:
            runAsNonRoot: true
            allowPrivilegeEscalation: false
          volumeMounts:
            - {name: config, mountPath: /etc/venue, readOnly: true}
      volumes:
        - name: config
          configMap: {name: venue}
---
apiVersion: v1
kind: Service
metadata:
  name: venue
spec:
  selector: {app: venue}
  ports:
    - {name: fix, port: 9878, targetPort: fix}
    - {name: http, port: 9880, targetPort: http}
---
# FIX sessions have no password, so only this namespace may connect.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: venue
spec:
  podSelector:
    matchLabels: {app: venue}
  ingress:
    - from:
        - podSelector: {}
