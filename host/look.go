package host

// Mute drops diagnostics, or lets them through again. They are not journalled, so
// a replay would repeat them.
func (h *Host) Mute(muted bool) { h.live.console.muted.Store(muted) }

// Aside sends the requests that look makes straight to the host, past any journal
// or trace. It is for a debugger that reads a file, and must change nothing.
func (h *Host) Aside(look func()) {
	defer func(door Door) { h.door = door }(h.door)
	h.door = h.live
	look()
}

// Unlocked gives up the locks on the open files while do runs, so that a machine
// which is to replace this one can take them. If do fails, they are taken again.
func (h *Host) Unlocked(do func() error) error {
	files := h.live.files
	var locked []Handle
	for f, file := range files.open {
		if file.flags&Lock != 0 {
			locked = append(locked, f)
			_ = files.forget(f) // every write has been reported already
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
