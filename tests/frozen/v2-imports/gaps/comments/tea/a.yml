postil_removed: true
