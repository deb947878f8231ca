global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: ferry
    # The name has one address for each replica. Behind a load balancer, counters would jump between them.
    dns_sd_configs:
      - names: [ferry]
        type: A
        port: 9090
