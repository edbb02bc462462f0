probe: {split_share: 0, half_seen_chord_um: 0}
series: {growth_window_scans: 3}
shape_model: {habit: ellipse}
method2: {enabled: false}
