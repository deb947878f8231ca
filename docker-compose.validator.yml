# One validator, with no Redis. docs/deploy.md says which files to write first.
name: ferry-validator

services:
  validator:
    build: .
    command: [validator]
    restart: unless-stopped
    env_file: validator.env
    environment:
      HYP_METRICSPORT: "9090"
      HYP_LOG_FORMAT: json
    volumes:
      # Its db, which records what it has signed.
      - data:/data
      - ./config:/data/config:ro
    ports:
      - "127.0.0.1:9092:9090"
    init: true
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    logging:
      driver: local
    stop_grace_period: 30s

volumes:
  data: {}
