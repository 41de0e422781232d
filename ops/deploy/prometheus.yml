# Scrapes one cluster. Give each cluster a job of its own whose name starts with
# "strikebook": the alerts and the dashboard compare nodes within a job.
global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: strikebook
    scheme: https
    tls_config:
      ca_file: ca.pem # a copy of the cluster's shared/ca.pem
    static_configs:
      - targets: ["localhost:7001", "localhost:7002", "localhost:7003"]
