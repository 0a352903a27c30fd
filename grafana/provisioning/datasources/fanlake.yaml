# The database that `fanlake export postgres` writes to. Grafana fills in the variables from its own environment.
apiVersion: 1

datasources:
  - name: fanlake
    uid: fanlake
    type: grafana-postgresql-datasource
    access: proxy
    url: $FANLAKE_DB_ADDRESS
    user: $FANLAKE_DB_USER
    jsonData:
      database: $FANLAKE_DB_NAME
      sslmode: $FANLAKE_DB_SSLMODE
    secureJsonData:
      password: $FANLAKE_DB_PASSWORD
