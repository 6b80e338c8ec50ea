package lance

import (
	"encoding/binary"
	"hash/crc32"

	"aviion/addr"
)

// The bits of a descriptor's second word, and of a transmit descriptor's fourth.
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

const maxFrame = 1518

type ring struct {
	base   addr.Physical `state:"base"`
	length uint32        `state:"length"`
	next   uint32        `state:"next"`
}

func newRing(low, high uint16) ring {
	return ring{base: address(low&^7, high), length: 1 << (high >> 13)}
}

type descriptor struct {
	at    addr.Physical
	words [4]uint16
}

func (d descriptor) buffer() addr.Physical { return address(d.words[0], d.words[1]) }
func (d descriptor) room() int             { return 0x1000 - int(d.words[2]&0xfff) }

// take moves past a ring's next descriptor, if the chip owns it.
func (l *LANCE) take(r *ring) (d descriptor, owned bool) {
	d.at = r.base + addr.Physical(8*r.next)
	if r.length == 0 || !l.readWords(d.at, d.words[:]) || d.words[1]&descOWN == 0 {
		return d, false
	}
	r.next = (r.next + 1) % r.length
	return d, true
}

// release returns a descriptor to the guest, with its status and its fourth
// word.
func (l *LANCE) release(d descriptor, status, fourth uint16) {
	if fourth != 0 {
		l.writeWord(d.at+6, fourth)
	}
	l.writeWord(d.at+2, d.words[1]&0xff|status)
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
	}
}

func (l *LANCE) sendFrame(d descriptor) {
	if d.words[1]&descSTP == 0 {
		l.release(d, 0, 0)
		return
	}
	var frame []byte
	for taken := uint32(1); ; taken++ {
		part, status := make([]byte, d.room()), d.words[1]&(descSTP|descENP)
		if !l.moveBuffer(d.buffer(), part, false) {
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
			l.release(d, status|descERR, sendBUFF|sendUFLO)
			l.csr[0] &^= csrTXON
			return
		}
		l.release(d, status, 0)
		d = next
	}
}

func (l *LANCE) finishFrame(last descriptor, status uint16, frame []byte) {
	if l.mode&(modeLOOP|modeINTL) != modeLOOP|modeINTL {
		l.release(last, status|descERR, sendLCAR)
		return
	}
	l.release(last, status, 0)
	if l.mode&modeDTCR == 0 {
		frame = binary.LittleEndian.AppendUint32(frame, crc32.ChecksumIEEE(frame))
	}
	if l.csr[0]&csrRXON != 0 && l.accepts(frame) {
		l.deliver(frame)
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
		n := min(len(rest), d.room())
		if !l.moveBuffer(d.buffer(), rest[:n], true) {
			return
		}
		rest = rest[n:]
		if len(rest) == 0 {
			l.release(d, status|descENP, uint16(len(frame)&0xfff))
			return
		}
		next, owned := descriptor{}, false
		if taken < l.receive.length {
			next, owned = l.take(&l.receive)
		}
		if !owned {
			l.release(d, status|descERR|descBUFF|descOFLO, 0)
			return
		}
		l.release(d, status, 0)
		d = next
	}
}
