"""Sleep stages from the ECoG, calibrated to each recording."""
