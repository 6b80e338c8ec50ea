package prompt

import (
	"bytes"
	"image/png"

	"aviion/debug/view"
	"aviion/internal/input"
	"aviion/internal/output"
)

func (c *call) screenshot() error {
	path, err := c.path()
	if err != nil {
		return err
	}
	w := c.writer().Protecting(c.Snapshots...)
	if err := w.Check(output.Target{Path: path}); err != nil { // before the slow drawing
		return err
	}
	var file bytes.Buffer
	if err := png.Encode(&file, view.Picture(c.d)); err != nil {
		return input.Named(path, err)
	}
	if err := w.WriteFile(path, file.Bytes(), 0o666); err != nil {
		return err
	}
	c.linef("Saved a picture of count %d in %s.", c.d.Count(), path)
	return nil
}
