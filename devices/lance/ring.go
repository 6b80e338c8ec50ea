package lance

import (
	"encoding/binary"
	"hash/crc32"
	"slices"

	"aviion/addr"
)

// The bits of a descriptor's status, and a transmit descriptor's errors.
const (
	descENP  = 0x0100
	descSTP  = 0x0200
	descBUFF = 0x0400 // receive only
	descOFLO = 0x1000 // receive only
	descERR  = 0x4000
	descOWN  = 0x8000

	sendLCAR = 0x0800
	sendUFLO = 0x4000
	sendBUFF = 0x8000
)

// The lengths of a frame, with its checksum.
const (
	minFrame, maxFrame = 64, 1518
	maxTagged          = maxFrame + 4 // with a VLAN tag
	checksumSize       = 4
)

type ring struct {
	base   addr.Physical `state:"base"`
	length uint32        `state:"length"`
	next   uint32        `state:"next"`
}

func newRing(low, high uint16) ring {
	return ring{base: address(low&^7, high), length: 1 << (high >> 13)}
}

// descriptor is an entry of a ring. In big-endian half-words it is:
//
//	Am7990   address low | status, address high | length | errors or count
//	Am79900  address high | address low | status | length | errors | count | unused
type descriptor struct {
	at     addr.Physical
	buffer addr.Physical
	status uint16
	room   int
}

// peek reads a ring's next descriptor.
func (l *LANCE) peek(r *ring) (d descriptor, owned bool) {
	var words [4]uint16
	d.at = r.base + addr.Physical(8*r.next)
	if l.wide {
		d.at = r.base + addr.Physical(16*r.next)
	}
	if r.length == 0 || !l.readWords(d.at, words[:]) {
		return d, false
	}
	length := words[2]
	d.buffer, d.status = address(words[0], words[1]), words[1]
	if l.wide {
		d.buffer, d.status, length = wideAddress(words[1], words[0]), words[2], words[3]
	}
	d.room = 0x1000 - int(length&0xfff)
	return d, d.status&descOWN != 0
}

// take moves past a ring's next descriptor, if the chip owns it.
func (l *LANCE) take(r *ring) (d descriptor, owned bool) {
	d, owned = l.peek(r)
	if owned {
		r.next = (r.next + 1) % r.length
	}
	return d, owned
}

// release returns a descriptor to the guest, with its status and with any errors of
// a transmission or count of bytes received.
func (l *LANCE) release(d descriptor, status, errors, count uint16) {
	statusAt, errorsAt, countAt := d.at+2, d.at+6, d.at+6
	if l.wide {
		statusAt, errorsAt, countAt = d.at+4, d.at+8, d.at+10
	}
	if errors != 0 {
		l.writeWord(errorsAt, errors)
	}
	if count != 0 {
		l.writeWord(countAt, count)
	}
	l.writeWord(statusAt, d.status&0xff|status)
}

// send transmits the pending frames, in at most one pass over the ring.
func (l *LANCE) send() {
	for range l.transmit.length {
		if l.csr[0]&csrTXON == 0 {
			return
		}
		first, owned := l.take(&l.transmit)
		if !owned {
			return
		}
		l.sendFrame(first)
		l.csr[0] |= csrTINT
		if l.wide {
			l.csr4 |= csr4TXSTRT
		}
	}
}

func (l *LANCE) sendFrame(d descriptor) {
	if d.status&descSTP == 0 {
		l.release(d, 0, 0, 0)
		return
	}
	var frame []byte
	for taken := uint32(1); ; taken++ {
		part, status := make([]byte, d.room), d.status&(descSTP|descENP)
		if !l.moveBuffer(d.buffer, part, false) {
			return
		}
		frame = append(frame, part...)
		if len(frame) > maxFrame {
			l.csr[0] |= csrBABL
		}
		if status&descENP != 0 {
			l.finishFrame(d, status, frame)
			return
		}
		next, owned := descriptor{}, false
		if taken < l.transmit.length {
			next, owned = l.take(&l.transmit)
		}
		if !owned {
			l.release(d, status|descERR, sendBUFF|sendUFLO, 0)
			l.csr[0] &^= csrTXON
			return
		}
		l.release(d, status, 0, 0)
		d = next
	}
}

func (l *LANCE) finishFrame(last descriptor, status uint16, frame []byte) {
	internal := l.mode&(modeLOOP|modeINTL) == modeLOOP|modeINTL
	if !internal && l.cable == nil {
		l.release(last, status|descERR, sendLCAR, 0)
		return
	}
	l.release(last, status, 0, 0)
	if l.mode&modeDTCR == 0 {
		frame = withChecksum(frame)
	}
	if !internal && len(frame) > checksumSize && len(frame) <= maxTagged {
		l.cable.Send(frame[:len(frame)-checksumSize])
	}
	if l.mode&modeLOOP != 0 && l.csr[0]&csrRXON != 0 && l.accepts(frame) {
		l.deliver(frame)
	}
}

func withChecksum(frame []byte) []byte {
	return binary.LittleEndian.AppendUint32(frame, crc32.ChecksumIEEE(frame))
}

// listening reports whether the chip takes frames from a cable.
func (l *LANCE) listening() bool {
	return l.cable != nil && l.csr[0]&csrRXON != 0 && l.mode&modeLOOP == 0
}

// pollCable receives the frames that have arrived. Unlike a real cable, this one
// holds them while the ring is full.
func (l *LANCE) pollCable() {
	for range l.receive.length {
		if !l.listening() {
			return
		}
		if _, owned := l.peek(&l.receive); !owned {
			return
		}
		frame := l.cable.Receive()
		if frame == nil {
			return
		}
		// The other end may have no hardware to pad its short frames.
		padding := make([]byte, max(minFrame-checksumSize-len(frame), 0))
		if frame := withChecksum(slices.Concat(frame, padding)); len(frame) <= maxTagged && l.accepts(frame) {
			l.deliver(frame)
		}
	}
}

func (l *LANCE) accepts(frame []byte) bool {
	if len(frame) < len(l.station) {
		return false
	}
	to := [6]byte(frame)
	hashed := l.multicast>>(^crc32.ChecksumIEEE(to[:])>>26)&1 != 0
	return l.mode&modePROM != 0 || to == l.station || to == [6]byte{0xff, 0xff, 0xff, 0xff, 0xff, 0xff} || to[0]&1 != 0 && hashed
}

// deliver puts a frame in the receive ring, in as many buffers as it needs.
func (l *LANCE) deliver(frame []byte) {
	d, owned := l.take(&l.receive)
	if !owned {
		l.csr[0] |= csrMISS
		return
	}
	l.csr[0] |= csrRINT
	for rest, status, taken := frame, uint16(descSTP), uint32(1); ; status, taken = 0, taken+1 {
		n := min(len(rest), d.room)
		if !l.moveBuffer(d.buffer, rest[:n], true) {
			return
		}
		rest = rest[n:]
		if len(rest) == 0 {
			l.release(d, status|descENP, 0, uint16(len(frame)&0xfff))
			return
		}
		next, owned := descriptor{}, false
		if taken < l.receive.length {
			next, owned = l.take(&l.receive)
		}
		if !owned {
			l.release(d, status|descERR|descBUFF|descOFLO, 0, 0)
			return
		}
		l.release(d, status, 0, 0)
		d = next
	}
}
