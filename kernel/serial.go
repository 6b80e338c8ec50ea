package kernel

// SerialInput returns the next byte of standard input for a serial port, if one is
// there. It ends for good when the input does, and takes nothing from a terminal that
// programs are reading.
func (k *Kernel) SerialInput() (c byte, ok, ended bool) { return k.console.SerialInput() }

// SerialOutput prints a byte from a serial port.
func (k *Kernel) SerialOutput(c byte) { driverServices{k}.Print([]byte{c}) }

// ResumeInput is for a kernel that has been given another standard input. It forgets
// that the old one had ended, and reports whether it had.
func (k *Kernel) ResumeInput() (hadEnded bool) { return k.console.ResumeInput() }
