package host

// Mute drops diagnostics, or lets them through again. They are not journalled, so
// a replay would repeat them.
func (h *Host) Mute(muted bool) { h.live.console.muted.Store(muted) }

// Aside bypasses any journal or trace while look runs, so that its requests go
// straight to the host. It is for a debugger that reads a file, and must change nothing.
func (h *Host) Aside(look func()) {
	defer func(old Door) { h.backend = old }(h.backend)
	h.backend = h.live
	look()
}

// Unlocked releases the locks on the open files while do runs, so that a machine
// which will replace this one can take them. If do fails, they are taken again.
func (h *Host) Unlocked(do func() error) error {
	files := h.live.files
	var locked []Handle
	for f, file := range files.open {
		if file.flags&Lock != 0 {
			locked = append(locked, f)
			_ = files.closeHandle(f) // every write has been reported already
		}
	}
	err := do()
	if err != nil {
		for _, f := range locked {
			_, _ = files.reopen(f) // if that fails, so does the guest's next use of the file
		}
	}
	return err
}
