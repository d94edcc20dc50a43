# promtool test rules alerts.test.yml
# Each alert is quiet at first, and then fires for the instance "bad" and no other.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: one missed scrape is not an outage
    interval: 1m
    input_series:
      - { series: 'up{instance="bad",job="fixpit"}', values: 1 1 0 0 0 }
      - { series: 'up{instance="good",job="fixpit"}', values: 1 1 1 0 1 }
      - { series: 'up{instance="other",job="other"}', values: 0 0 0 0 0 }
    alert_rule_test:
      - { alertname: FixpitDown, eval_time: 2m, exp_alerts: [] }
      - alertname: FixpitDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: critical, instance: bad, job: fixpit }
            exp_annotations:
              summary: "bad does not answer. The end of its log says why it stopped."

  - name: a failed journal is reported at once
    interval: 1m
    input_series:
      - { series: 'fixpit_storage_failed{instance="bad"}', values: 0 0 1 }
      - { series: 'fixpit_storage_failed{instance="good"}', values: 0 0 0 }
    alert_rule_test:
      - { alertname: FixpitStorageFailed, eval_time: 1m, exp_alerts: [] }
      - alertname: FixpitStorageFailed
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: critical, instance: bad }
            exp_annotations:
              summary: "bad cannot write its journal and takes no orders. Free some space and restart it."

  - name: three restarts are too many
    interval: 1m
    input_series:
      - { series: 'fixpit_process_start_time_seconds{instance="bad"}', values: 1 1 100 170 230 }
      - { series: 'fixpit_process_start_time_seconds{instance="good"}', values: 1 1 100 100 230 }
    alert_rule_test:
      - { alertname: FixpitRestarting, eval_time: 3m, exp_alerts: [] }
      - alertname: FixpitRestarting
        eval_time: 4m
        exp_alerts:
          - exp_labels: { severity: warning, instance: bad }
            exp_annotations:
              summary: "bad has restarted 3 times in 15 minutes."

  - name: over a tenth of timers are late
    interval: 1m
    input_series:
      - { series: 'fixpit_event_loop_lag_seconds_bucket{instance="bad",le="0.1"}', values: 0+160x20 }
      - { series: 'fixpit_event_loop_lag_seconds_bucket{instance="bad",le="0.5"}', values: 0+200x20 }
      - { series: 'fixpit_event_loop_lag_seconds_bucket{instance="bad",le="+Inf"}', values: 0+200x20 }
      - { series: 'fixpit_event_loop_lag_seconds_bucket{instance="good",le="0.1"}', values: 0+190x20 }
      - { series: 'fixpit_event_loop_lag_seconds_bucket{instance="good",le="0.5"}', values: 0+200x20 }
      - { series: 'fixpit_event_loop_lag_seconds_bucket{instance="good",le="+Inf"}', values: 0+200x20 }
    alert_rule_test:
      - { alertname: FixpitEventLoopLagging, eval_time: 4m, exp_alerts: [] }
      - alertname: FixpitEventLoopLagging
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: warning, instance: bad }
            exp_annotations:
              summary: "Timers on bad fire over 100 ms late. Give it a core of its own."

  - name: over a hundredth of writes are slow
    interval: 1m
    input_series:
      - { series: 'fixpit_journal_write_seconds_bucket{instance="bad",le="0.025"}', values: 0+190x20 }
      - { series: 'fixpit_journal_write_seconds_bucket{instance="bad",le="0.1"}', values: 0+200x20 }
      - { series: 'fixpit_journal_write_seconds_bucket{instance="bad",le="+Inf"}', values: 0+200x20 }
      - { series: 'fixpit_journal_write_seconds_bucket{instance="good",le="0.025"}', values: 0+199x20 }
      - { series: 'fixpit_journal_write_seconds_bucket{instance="good",le="0.1"}', values: 0+200x20 }
      - { series: 'fixpit_journal_write_seconds_bucket{instance="good",le="+Inf"}', values: 0+200x20 }
    alert_rule_test:
      - { alertname: FixpitJournalSlow, eval_time: 4m, exp_alerts: [] }
      - alertname: FixpitJournalSlow
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: warning, instance: bad }
            exp_annotations:
              summary: "Journal writes on bad take over 25 ms, and replies wait for them. Check its disk."

  - name: a backlog that drains is no trouble
    interval: 1m
    input_series:
      - { series: 'fixpit_output_backlog_bytes{instance="bad",session="MM1"}', values: 0 2000000 3000000 }
      - { series: 'fixpit_output_backlog_bytes{instance="good",session="MM1"}', values: 0 2000000 500 }
    alert_rule_test:
      - { alertname: FixpitClientNotReading, eval_time: 1m, exp_alerts: [] }
      - alertname: FixpitClientNotReading
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: warning, instance: bad, session: MM1 }
            exp_annotations:
              summary: "MM1 has left over 1 MiB unread, and will be cut off at limits.max_output_bytes."

  - name: gaps must go on for ten minutes
    interval: 1m
    input_series:
      - { series: 'fixpit_sequence_gaps_total{instance="bad"}', values: 0+5x20 }
      - { series: 'fixpit_sequence_gaps_total{instance="good"}', values: 0+1x20 }
    alert_rule_test:
      - { alertname: FixpitSequenceGaps, eval_time: 10m, exp_alerts: [] }
      - alertname: FixpitSequenceGaps
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: info, instance: bad }
            exp_annotations:
              summary: "Clients of bad keep skipping sequence numbers. The log's gap lines name them."

  - name: refusals of all codes outnumber orders, and are not just a trickle
    interval: 1m
    input_series:
      - { series: 'fixpit_orders_total{instance="bad"}', values: 0+50x20 }
      - { series: 'fixpit_orders_total{instance="good"}', values: 0+500x20 }
      - { series: 'fixpit_refusals_total{instance="bad",code="BAD_PRICE"}', values: 0+30x20 }
      - { series: 'fixpit_refusals_total{instance="good",code="BAD_PRICE"}', values: 0+30x20 }
      - { series: 'fixpit_refusals_total{instance="bad",code="HALTED"}', values: 0+30x20 }
      - { series: 'fixpit_orders_total{instance="idle"}', values: 0+0x20 }
      - { series: 'fixpit_refusals_total{instance="idle",code="HALTED"}', values: 0+1x20 }
    alert_rule_test:
      - { alertname: FixpitMostlyRefusing, eval_time: 10m, exp_alerts: [] }
      - alertname: FixpitMostlyRefusing
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: info, instance: bad }
            exp_annotations:
              summary: "bad has more refusals than accepted orders. fixpit_refusals_total has the codes."
