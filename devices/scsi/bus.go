// Package scsi is a SCSI-2 bus with disks, CD-ROM drives and tape drives on it. A
// drive answers at once: it never disconnects, and transfers are asynchronous.
package scsi

// IDs is the number of device IDs on the bus.
const IDs = 8

// Phase is the lines C/D, I/O and MSG, as bits 2, 1 and 0.
type Phase uint8

// The phases of a connection.
const (
	DataOut    Phase = 0
	DataIn     Phase = 2
	Command    Phase = 4
	MessageOut Phase = 5
	Status     Phase = 6
	MessageIn  Phase = 7
)

// In reports whether bytes go to the initiator.
func (p Phase) In() bool { return p&DataIn != 0 }

// The messages.
const (
	msgComplete    = 0x00
	msgExtended    = 0x01
	msgAbort       = 0x06
	msgReject      = 0x07
	msgNothing     = 0x08
	msgDeviceReset = 0x0c
	msgIdentify    = 0x80
)

// Bus is the cable and the targets on it, as an initiator sees them.
type Bus struct {
	units [IDs]unit `state:"units"`

	connected bool  `state:"connected"`
	target    uint8 `state:"target"`
	task      task  `state:"task"`
	// step is the command's own progress. A message may interrupt it.
	step    transfer `state:"step"`
	message transfer `state:"message"`
	ack     bool     `state:"ack"`
	atn     bool     `state:"atn"`

	drives [IDs]Drive `state:"-"`
}

// transfer is bytes that go one way in one phase.
type transfer struct {
	phase Phase  `state:"phase"`
	bytes []byte `state:"bytes"`
	done  int    `state:"done"`
}

func (t *transfer) left() int { return len(t.bytes) - t.done }

func expect(p Phase, n int) transfer { return transfer{phase: p, bytes: make([]byte, n)} }

// NewBus returns a free bus with the given drives, by ID.
func NewBus(drives [IDs]Drive) *Bus {
	b := &Bus{drives: drives}
	b.Reset()
	return b
}

// Reset is a pulse on RST.
func (b *Bus) Reset() {
	for id := range b.units {
		b.units[id].reset(b.drives[id])
	}
	b.release()
	b.ack, b.atn = false, false
}

func (b *Bus) release() {
	b.connected, b.task, b.step, b.message = false, task{}, transfer{}, transfer{}
}

// Select reports whether a target answers to an ID. If so it takes the bus.
func (b *Bus) Select(id uint8) bool {
	if b.connected || id >= IDs || b.drives[id].Medium == nil && b.drives[id].Tape == nil {
		return false
	}
	b.connected, b.target, b.step = true, id, expect(Command, 1)
	b.checkAttention()
	return true
}

// Busy reports whether a target drives BSY.
func (b *Bus) Busy() bool { return b.connected }

// Request returns REQ.
func (b *Bus) Request() bool { return b.connected && !b.ack }

// Phase returns the phase lines, which are all low on a free bus.
func (b *Bus) Phase() Phase { return b.current().phase }

// Pending returns how many bytes the target is sure to ask for in this phase.
func (b *Bus) Pending() int { return b.current().left() }

// Data returns what the target puts on the data lines.
func (b *Bus) Data() byte {
	if t := b.current(); t.phase.In() && t.left() > 0 {
		return t.bytes[t.done]
	}
	return 0
}

func (b *Bus) current() *transfer {
	if b.message.bytes != nil {
		return &b.message
	}
	return &b.step
}

// SetAttention drives ATN.
func (b *Bus) SetAttention(asserted bool) { b.atn = asserted }

// SetAcknowledge drives ACK. The target takes data as ACK rises, if the phase
// goes its way, and moves on as ACK falls.
func (b *Bus) SetAcknowledge(asserted bool, data byte) {
	was := b.ack
	b.ack = asserted
	if !b.connected || was == asserted {
		return
	}
	t := b.current()
	if asserted {
		if !t.phase.In() {
			t.bytes[t.done] = data
		}
		return
	}
	b.advance(t, 1)
}

// Transfer makes whole handshakes in the current phase, as a DMA engine does. It
// fills data or sends it, and returns the number of bytes, which is at most Pending.
func (b *Bus) Transfer(data []byte) (n int) {
	t := b.current()
	switch {
	case !b.Request():
		return 0
	case t.phase.In():
		n = copy(data, t.bytes[t.done:])
	default:
		n = copy(t.bytes[t.done:], data)
	}
	b.advance(t, n)
	return n
}

func (b *Bus) advance(t *transfer, n int) {
	t.done += n
	if t.left() == 0 {
		b.finish(t)
	}
	b.checkAttention()
}

// checkAttention enters the message-out phase if the initiator asserts ATN.
func (b *Bus) checkAttention() {
	if b.atn && b.connected && b.message.bytes == nil {
		b.message = expect(MessageOut, 1)
	}
}

// finish moves on from a transfer whose bytes have all gone.
func (b *Bus) finish(t *transfer) {
	if more := fullLength(t) - len(t.bytes); more > 0 {
		t.bytes = append(t.bytes, make([]byte, more)...)
		return
	}
	switch {
	case t.phase == MessageOut:
		b.handleMessage(t.bytes[0])
	case t == &b.message:
		b.message = transfer{}
	case t.phase == Command:
		b.step = b.nexus().start(t.bytes)
	case t.phase == Status:
		b.step = transfer{phase: MessageIn, bytes: []byte{msgComplete}}
	case t.phase == MessageIn:
		b.release()
	default:
		b.step = b.nexus().proceed(*t)
	}
}

// fullLength returns the length of a command or message, as far as its first
// bytes show.
func fullLength(t *transfer) int {
	switch first := t.bytes[0]; {
	case t.phase == Command:
		return [8]int{6, 10, 10, 6, 16, 12, 6, 6}[first>>5]
	case t.phase != MessageOut:
		return 0
	case first == msgExtended && len(t.bytes) > 1:
		return 2 + int(t.bytes[1]-1) + 1
	case first == msgExtended || first>>4 == 2:
		return 2
	default:
		return 1
	}
}

func (b *Bus) handleMessage(message byte) {
	b.message = transfer{}
	switch {
	case message >= msgIdentify:
		b.task.lun, b.task.identified = message&7, true
	case message == msgDeviceReset:
		b.units[b.target].reset(b.drives[b.target])
		b.release()
	case message == msgAbort:
		b.release()
	case message != msgNothing && message != msgReject:
		b.message = transfer{phase: MessageIn, bytes: []byte{msgReject}}
	}
}

func (b *Bus) nexus() nexus { return nexus{b.drives[b.target], &b.units[b.target], &b.task} }
