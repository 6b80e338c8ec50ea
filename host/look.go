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
