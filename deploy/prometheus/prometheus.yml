global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: fixpit # the alerts and the dashboard look for this name
    static_configs:
      - targets: ["fixpit:9879"]
