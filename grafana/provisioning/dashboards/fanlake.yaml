# `path` is where Grafana finds the files of grafana/dashboards.
apiVersion: 1

providers:
  - name: fanlake
    folder: fanlake
    type: file
    options:
      path: /etc/grafana/fanlake
