groups:
  - name: fixpit
    rules:
      - alert: FixpitDown
        expr: up{job="fixpit"} == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} does not answer. The end of its log says why it stopped."

      - alert: FixpitStorageFailed
        expr: fixpit_storage_failed == 1
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} cannot write its journal and takes no orders. Free some space and restart it."

      - alert: FixpitRestarting
        expr: changes(fixpit_process_start_time_seconds[15m]) > 2
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has restarted {{ $value }} times in 15 minutes."

      - alert: FixpitEventLoopLagging
        expr: histogram_quantile(0.9, rate(fixpit_event_loop_lag_seconds_bucket[5m])) > 0.1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Timers on {{ $labels.instance }} fire over 100 ms late. Give it a core of its own."

      - alert: FixpitJournalSlow
        expr: histogram_quantile(0.99, rate(fixpit_journal_write_seconds_bucket[5m])) > 0.025
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Journal writes on {{ $labels.instance }} take over 25 ms, and replies wait for them. Check its disk."

      - alert: FixpitClientNotReading
        expr: fixpit_output_backlog_bytes > 1048576
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.session }} has left over 1 MiB unread, and will be cut off at limits.max_output_bytes."

      - alert: FixpitSequenceGaps
        expr: increase(fixpit_sequence_gaps_total[5m]) > 10
        for: 10m
        labels: { severity: info }
        annotations:
          summary: "Clients of {{ $labels.instance }} keep skipping sequence numbers. The log's gap lines name them."

      - alert: FixpitMostlyRefusing
        expr: >
          sum without (code) (rate(fixpit_refusals_total[5m]))
          > clamp_min(rate(fixpit_orders_total[5m]), 0.1)
        for: 10m
        labels: { severity: info }
        annotations:
          summary: "{{ $labels.instance }} has more refusals than accepted orders. fixpit_refusals_total has the codes."
