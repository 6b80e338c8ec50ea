package debug

// maxConsole is how many bytes of the guest's latest output are always kept.
const maxConsole = 1 << 20

// console holds the guest's output, including output from counts after the
// current one.
type console struct {
	text    []byte
	dropped uint64 // bytes before text
	printed uint64 // bytes printed up to the current count
}

func (c *console) print(text []byte) {
	known := c.dropped + uint64(len(c.text)) - c.printed
	c.text = append(c.text, text[min(known, uint64(len(text))):]...)
	c.printed += uint64(len(text))
	if extra := len(c.text) - maxConsole; extra > maxConsole {
		c.text, c.dropped = append([]byte(nil), c.text[extra:]...), c.dropped+uint64(extra)
	}
}

func (c *console) present() []byte { return c.text[:max(c.printed, c.dropped)-c.dropped] }

func (c *console) cut() { c.text, c.dropped = c.present(), min(c.dropped, c.printed) }

// Console returns the most recent output that the guest has printed up to the
// current count.
func (d *Debugger) Console() string { return string(d.console.present()) }

// Printed returns how many bytes the guest has ever printed, and whether the last
// of them left a line unfinished.
func (d *Debugger) Printed() (bytes uint64, midLine bool) {
	c := &d.console
	return c.dropped + uint64(len(c.text)), len(c.text) > 0 && c.text[len(c.text)-1] != '\n'
}
