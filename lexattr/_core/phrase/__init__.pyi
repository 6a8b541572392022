from lexattr._core.phrase import kernel as kernel
