package view

import (
	"fmt"
	"os"
)

// Open connects to aviion-window, which the web page runs at the other end of /dev/window.
func Open() (*Window, error) {
	device, err := os.OpenFile("/dev/window", os.O_RDWR, 0)
	if err != nil {
		return nil, err
	}
	w, err := attach(device, device)
	if err != nil {
		return nil, fmt.Errorf("cannot open the window: %w", err)
	}
	w.wait = func() error { return nil }
	return w, nil
}
