# For "promtool test rules". Each alert is quiet while all is well, and fires
# some minutes after its fault begins.
rule_files: [alerts.yml]

tests:
  - name: StrikebookNoLeader
    interval: 1m
    input_series:
      - {series: 'strikebook_has_leader{job="strikebook", instance="a"}', values: 1x19 0x70}
      - {series: 'strikebook_has_leader{job="strikebook", instance="b"}', values: 0x90}
    promql_expr_test:
      - {eval_time: 19m, expr: 'ALERTS{alertstate="firing"}'}
      - eval_time: 21m
        expr: count by (alertname) (ALERTS{alertstate="firing"})
        exp_samples: [{labels: '{alertname="StrikebookNoLeader"}', value: 1}]

  - name: StrikebookNodeDown
    interval: 1m
    input_series:
      - {series: 'up{job="strikebook", instance="a"}', values: 1x19 0x70}
    promql_expr_test:
      - {eval_time: 19m, expr: 'ALERTS{alertstate="firing"}'}
      - eval_time: 21m
        expr: count by (alertname) (ALERTS{alertstate="firing"})
        exp_samples: [{labels: '{alertname="StrikebookNodeDown"}', value: 1}]

  - name: StrikebookMemberUnreachable
    interval: 1m
    input_series:
      - {series: 'strikebook_members{job="strikebook", instance="a", state="unreachable"}', values: 0x19 1x70}
      - {series: 'strikebook_is_leader{job="strikebook", instance="a"}', values: 1x90}
    promql_expr_test:
      - {eval_time: 19m, expr: 'ALERTS{alertstate="firing"}'}
      - eval_time: 21m
        expr: count by (alertname) (ALERTS{alertstate="firing"})
        exp_samples: [{labels: '{alertname="StrikebookMemberUnreachable"}', value: 1}]

  - name: StrikebookHashMismatch
    interval: 1m
    input_series:
      - {series: 'strikebook_hash_mismatches_total{job="strikebook", instance="a"}', values: 0x19 1x70}
    promql_expr_test:
      - {eval_time: 19m, expr: 'ALERTS{alertstate="firing"}'}
      - eval_time: 21m
        expr: count by (alertname) (ALERTS{alertstate="firing"})
        exp_samples: [{labels: '{alertname="StrikebookHashMismatch"}', value: 1}]

  - name: StrikebookElections
    interval: 1m
    input_series:
      - {series: 'strikebook_elections_total{job="strikebook", instance="a"}', values: 1x19 2+1x70}
    promql_expr_test:
      - {eval_time: 19m, expr: 'ALERTS{alertstate="firing"}'}
      - eval_time: 27m
        expr: count by (alertname) (ALERTS{alertstate="firing"})
        exp_samples: [{labels: '{alertname="StrikebookElections"}', value: 1}]

  - name: StrikebookLagging
    interval: 1m
    input_series:
      - {series: 'strikebook_ready{job="strikebook", instance="a"}', values: 1x19 0x70}
      - {series: 'strikebook_has_leader{job="strikebook", instance="a"}', values: 1x90}
    promql_expr_test:
      - {eval_time: 19m, expr: 'ALERTS{alertstate="firing"}'}
      - eval_time: 23m
        expr: count by (alertname) (ALERTS{alertstate="firing"})
        exp_samples: [{labels: '{alertname="StrikebookLagging"}', value: 1}]

  - name: StrikebookHistoryHole
    interval: 1m
    input_series:
      - {series: 'strikebook_backfilling{job="strikebook", instance="a"}', values: 1x90}
    promql_expr_test:
      - {eval_time: 19m, expr: 'ALERTS{alertstate="firing"}'}
      - eval_time: 31m
        expr: count by (alertname) (ALERTS{alertstate="firing"})
        exp_samples: [{labels: '{alertname="StrikebookHistoryHole"}', value: 1}]

  - name: StrikebookSlowCommits
    interval: 1m
    input_series:
      - {series: 'strikebook_commit_seconds_bucket{job="strikebook", instance="a", le="0.032"}', values: 0+60x19 1140x70}
      - {series: 'strikebook_commit_seconds_bucket{job="strikebook", instance="a", le="0.256"}', values: 0+60x90}
      - {series: 'strikebook_commit_seconds_bucket{job="strikebook", instance="a", le="+Inf"}', values: 0+60x90}
    promql_expr_test:
      - {eval_time: 19m, expr: 'ALERTS{alertstate="firing"}'}
      - eval_time: 30m
        expr: count by (alertname) (ALERTS{alertstate="firing"})
        exp_samples: [{labels: '{alertname="StrikebookSlowCommits"}', value: 1}]

  - name: StrikebookSlowDisk
    interval: 1m
    input_series:
      - {series: 'strikebook_sync_seconds_bucket{job="strikebook", instance="a", le="0.032"}', values: 0+60x19 1140x70}
      - {series: 'strikebook_sync_seconds_bucket{job="strikebook", instance="a", le="0.256"}', values: 0+60x90}
      - {series: 'strikebook_sync_seconds_bucket{job="strikebook", instance="a", le="+Inf"}', values: 0+60x90}
    promql_expr_test:
      - {eval_time: 19m, expr: 'ALERTS{alertstate="firing"}'}
      - eval_time: 30m
        expr: count by (alertname) (ALERTS{alertstate="firing"})
        exp_samples: [{labels: '{alertname="StrikebookSlowDisk"}', value: 1}]

  - name: StrikebookDiskFilling
    interval: 1m
    input_series:
      - {series: 'strikebook_disk_free_bytes{job="strikebook", instance="a"}', values: 100000000000x19 99000000000-1000000000x70}
    promql_expr_test:
      - {eval_time: 19m, expr: 'ALERTS{alertstate="firing"}'}
      - eval_time: 50m
        expr: count by (alertname) (ALERTS{alertstate="firing"})
        exp_samples: [{labels: '{alertname="StrikebookDiskFilling"}', value: 1}]

  - name: StrikebookSnapshotOld
    interval: 1m
    input_series:
      - {series: 'strikebook_snapshot_age_seconds{job="strikebook", instance="a"}', values: 0+60x90}
      - {series: 'strikebook_commands_total{job="strikebook", instance="a"}', values: 0+1000000x90}
    promql_expr_test:
      - {eval_time: 19m, expr: 'ALERTS{alertstate="firing"}'}
      - eval_time: 75m
        expr: count by (alertname) (ALERTS{alertstate="firing"})
        exp_samples: [{labels: '{alertname="StrikebookSnapshotOld"}', value: 1}]

  - name: StrikebookBackupOld
    interval: 1m
    input_series:
      - {series: 'strikebook_backup_age_seconds{job="strikebook", instance="a"}', values: 0+60x90}
    promql_expr_test:
      - {eval_time: 19m, expr: 'ALERTS{alertstate="firing"}'}
      - eval_time: 22m
        expr: count by (alertname) (ALERTS{alertstate="firing"})
        exp_samples: [{labels: '{alertname="StrikebookBackupOld"}', value: 1}]

  - name: StrikebookOverloaded
    interval: 1m
    input_series:
      - {series: 'strikebook_door_errors_total{job="strikebook", instance="a", code="overloaded"}', values: 0x19 0+60x70}
    promql_expr_test:
      - {eval_time: 19m, expr: 'ALERTS{alertstate="firing"}'}
      - eval_time: 25m
        expr: count by (alertname) (ALERTS{alertstate="firing"})
        exp_samples: [{labels: '{alertname="StrikebookOverloaded"}', value: 1}]

  - name: StrikebookRefusals
    interval: 1m
    input_series:
      - {series: 'strikebook_refusals_total{job="strikebook", instance="a", code="bad_price"}', values: 0x19 0+6000x70}
      - {series: 'strikebook_commands_total{job="strikebook", instance="a"}', values: 0+6000x90}
    promql_expr_test:
      - {eval_time: 19m, expr: 'ALERTS{alertstate="firing"}'}
      - eval_time: 35m
        expr: count by (alertname) (ALERTS{alertstate="firing"})
        exp_samples: [{labels: '{alertname="StrikebookRefusals"}', value: 1}]

  - name: StrikebookCallersDenied
    interval: 1m
    input_series:
      - {series: 'strikebook_door_errors_total{job="strikebook", instance="a", code="unauthorized"}', values: 0x19 0+600x70}
    promql_expr_test:
      - {eval_time: 19m, expr: 'ALERTS{alertstate="firing"}'}
      - eval_time: 30m
        expr: count by (alertname) (ALERTS{alertstate="firing"})
        exp_samples: [{labels: '{alertname="StrikebookCallersDenied"}', value: 1}]

  - name: StrikebookCredentialsDiffer
    interval: 1m
    input_series:
      - {series: 'strikebook_credentials_fingerprint{job="strikebook", instance="a"}', values: 7x19 8x70}
      - {series: 'strikebook_credentials_fingerprint{job="strikebook", instance="b"}', values: 7x90}
    promql_expr_test:
      - {eval_time: 19m, expr: 'ALERTS{alertstate="firing"}'}
      - eval_time: 23m
        expr: count by (alertname) (ALERTS{alertstate="firing"})
        exp_samples: [{labels: '{alertname="StrikebookCredentialsDiffer"}', value: 1}]

  - name: StrikebookCertificateExpiring
    interval: 1m
    input_series:
      - {series: 'strikebook_certificate_expiry_timestamp_seconds{job="strikebook", instance="a"}', values: 2593200x90}
    promql_expr_test:
      - {eval_time: 19m, expr: 'ALERTS{alertstate="firing"}'}
      - eval_time: 21m
        expr: count by (alertname) (ALERTS{alertstate="firing"})
        exp_samples: [{labels: '{alertname="StrikebookCertificateExpiring"}', value: 1}]

  - name: StrikebookClockSkew
    interval: 1m
    input_series:
      - {series: 'strikebook_clock_offset_seconds{job="strikebook", instance="a"}', values: 0x19 1x70}
    promql_expr_test:
      - {eval_time: 19m, expr: 'ALERTS{alertstate="firing"}'}
      - eval_time: 23m
        expr: count by (alertname) (ALERTS{alertstate="firing"})
        exp_samples: [{labels: '{alertname="StrikebookClockSkew"}', value: 1}]
