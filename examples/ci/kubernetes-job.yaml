# A venue that lives as long as one test job: kubectl create -f kubernetes-job.yaml
# It is a sidecar, which needs Kubernetes 1.29 or later. Put your own images below.
apiVersion: batch/v1
kind: Job
metadata:
  name: fix-tests  # give each job a name of its own
spec:
  backoffLimit: 0
  activeDeadlineSeconds: 900
  template:
    spec:
      restartPolicy: Never
      enableServiceLinks: false
      automountServiceAccountToken: false
      initContainers:
        - name: venue
          image: registry.example.com/mrxsim:0.1.0
          restartPolicy: Always
          env:
            # Only this pod can reach it, so it needs no token.
            - {name: MRXSIM_HOST, value: 127.0.0.1}
          startupProbe:
            exec:
              command: [mrxsim, ctl, health]
            periodSeconds: 2
            timeoutSeconds: 10
            failureThreshold: 60
      containers:
        # Your tests go here. FIX is at 127.0.0.1:9878, and the control API at 127.0.0.1:9880.
        - name: tests
          image: registry.example.com/mrxsim:0.1.0
          args: [smoke, --host, 127.0.0.1]
