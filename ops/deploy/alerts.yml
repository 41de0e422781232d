# Each alert has an entry of the same name in docs/runbook.md.
groups:
  - name: strikebook
    rules:
      - alert: StrikebookNoLeader
        expr: max by (job) (strikebook_has_leader) == 0
        for: 10s
        labels: {severity: page}
        annotations:
          summary: "No node of {{ $labels.job }} has a leader, so nothing trades."
          runbook: docs/runbook.md#strikebooknoleader

      - alert: StrikebookNodeDown
        expr: up{job=~"strikebook.*"} == 0
        for: 30s
        labels: {severity: page}
        annotations:
          summary: "{{ $labels.instance }} does not answer."
          runbook: docs/runbook.md#strikebooknodedown

      - alert: StrikebookMemberUnreachable
        expr: strikebook_members{state="unreachable"} > 0 and on (job, instance) strikebook_is_leader == 1
        for: 30s
        labels: {severity: page}
        annotations:
          summary: "The leader, {{ $labels.instance }}, cannot reach {{ $value }} of its members."
          runbook: docs/runbook.md#strikebookmemberunreachable

      - alert: StrikebookHashMismatch
        expr: increase(strikebook_hash_mismatches_total[1h]) > 0
        labels: {severity: page}
        annotations:
          summary: "{{ $labels.instance }} has met a chain hash that differs from its own."
          runbook: docs/runbook.md#strikebookhashmismatch

      - alert: StrikebookElections
        expr: max by (job) (increase(strikebook_elections_total[10m])) > 4
        labels: {severity: ticket}
        annotations:
          summary: "{{ $labels.job }} keeps changing its leader."
          runbook: docs/runbook.md#strikebookelections

      - alert: StrikebookLagging
        expr: strikebook_lag_commands > 500000 or (strikebook_ready == 0 and strikebook_has_leader == 1)
        for: 2m
        labels: {severity: ticket}
        annotations:
          summary: "{{ $labels.instance }} is not keeping up with its leader."
          runbook: docs/runbook.md#strikebooklagging

      - alert: StrikebookHistoryHole
        expr: strikebook_backfilling == 1
        for: 30m
        labels: {severity: ticket}
        annotations:
          summary: "{{ $labels.instance }} is still missing part of history."
          runbook: docs/runbook.md#strikebookhistoryhole

      - alert: StrikebookSlowCommits
        expr: histogram_quantile(0.99, sum by (job, le) (rate(strikebook_commit_seconds_bucket[5m]))) > 0.1
        for: 5m
        labels: {severity: ticket}
        annotations:
          summary: "One commit in a hundred of {{ $labels.job }} takes over {{ $value | humanizeDuration }}."
          runbook: docs/runbook.md#strikebookslowcommits

      - alert: StrikebookSlowDisk
        expr: histogram_quantile(0.99, sum by (job, instance, le) (rate(strikebook_sync_seconds_bucket[5m]))) > 0.05
        for: 5m
        labels: {severity: ticket}
        annotations:
          summary: "One sync in a hundred on {{ $labels.instance }} takes over {{ $value | humanizeDuration }}."
          runbook: docs/runbook.md#strikebookslowdisk

      - alert: StrikebookDiskFilling
        expr: strikebook_disk_free_bytes < 2 * 1024 ^ 3 or predict_linear(strikebook_disk_free_bytes[30m], 4 * 3600) < 0
        for: 5m
        labels: {severity: page}
        annotations:
          summary: "{{ $labels.instance }} has under 2 GiB of disk left, or will have none in four hours."
          runbook: docs/runbook.md#strikebookdiskfilling

      - alert: StrikebookSnapshotOld
        expr: strikebook_snapshot_age_seconds > 3600 and increase(strikebook_commands_total[1h]) > 10000000
        for: 10m
        labels: {severity: ticket}
        annotations:
          summary: "{{ $labels.instance }} is busy and has taken no snapshot for an hour."
          runbook: docs/runbook.md#strikebooksnapshotold

      - alert: StrikebookBackupOld
        expr: min by (job) (strikebook_backup_age_seconds) > 900
        for: 5m
        labels: {severity: ticket}
        annotations:
          summary: "The last backup of {{ $labels.job }} was {{ $value | humanizeDuration }} ago."
          runbook: docs/runbook.md#strikebookbackupold

      - alert: StrikebookOverloaded
        expr: >-
          rate(strikebook_door_errors_total{code="overloaded"}[2m]) > 0
          or on (job, instance) rate(strikebook_door_evictions_total[2m]) > 0
        for: 2m
        labels: {severity: page}
        annotations:
          summary: "{{ $labels.instance }} is turning callers away."
          runbook: docs/runbook.md#strikebookoverloaded

      - alert: StrikebookRefusals
        expr: >-
          sum by (job, instance) (rate(strikebook_refusals_total[5m]))
          > 10 + sum by (job, instance) (rate(strikebook_commands_total[5m])) / 2
        for: 5m
        labels: {severity: ticket}
        annotations:
          summary: "{{ $labels.instance }} refuses over half of its commands."
          runbook: docs/runbook.md#strikebookrefusals

      - alert: StrikebookCallersDenied
        expr: sum by (job) (rate(strikebook_door_errors_total{code=~"unauthorized|forbidden"}[5m])) > 1
        for: 5m
        labels: {severity: ticket}
        annotations:
          summary: "{{ $labels.job }} keeps getting requests with a wrong token, or beyond a credential's rights."
          runbook: docs/runbook.md#strikebookcallersdenied

      - alert: StrikebookCredentialsDiffer
        expr: >-
          max by (job) (strikebook_credentials_fingerprint) != min by (job) (strikebook_credentials_fingerprint)
          or max by (job) (strikebook_credentials_stale) == 1
        for: 2m
        labels: {severity: page}
        annotations:
          summary: "The nodes of {{ $labels.job }} do not all have the same good credentials file, so a revoked token may still work."
          runbook: docs/runbook.md#strikebookcredentialsdiffer

      - alert: StrikebookCertificateExpiring
        expr: strikebook_certificate_expiry_timestamp_seconds - time() < 30 * 86400
        labels: {severity: ticket}
        annotations:
          summary: "The certificate of {{ $labels.instance }} expires in {{ $value | humanizeDuration }}."
          runbook: docs/runbook.md#strikebookcertificateexpiring

      - alert: StrikebookClockSkew
        expr: strikebook_clock_offset_seconds > 0.25
        for: 2m
        labels: {severity: ticket}
        annotations:
          summary: "The clock of {{ $labels.instance }} is {{ $value | humanizeDuration }} from another member's."
          runbook: docs/runbook.md#strikebookclockskew
