from lexattr._core.ensemble import kernel as kernel
