package lance

import (
	"encoding/binary"

	"aviion/addr"
)

const name = "lance"

// address joins the two parts of a 24-bit address.
func address(low, high uint16) addr.Physical {
	return addr.Physical(high&0xff)<<16 | addr.Physical(low)
}

// checkBus stops both rings if ok is false, which means a bus error. It returns
// ok.
func (l *LANCE) checkBus(ok bool) bool {
	if !ok {
		l.csr[0] = l.csr[0]&^(csrRXON|csrTXON) | csrMERR
	}
	return ok
}

func (l *LANCE) readWords(a addr.Physical, words []uint16) bool {
	data := make([]byte, 2*len(words))
	ok := l.bus.DMARead(name, a, data)
	for i := range words {
		words[i] = binary.BigEndian.Uint16(data[2*i:])
	}
	return l.checkBus(ok)
}

func (l *LANCE) writeWord(a addr.Physical, word uint16) {
	l.checkBus(l.bus.DMAWrite(name, a, binary.BigEndian.AppendUint16(nil, word)))
}

// moveBuffer reads or writes a frame's bytes. The chip is little-endian, so
// without BSWP each byte is at the other address of its half-word.
func (l *LANCE) moveBuffer(a addr.Physical, data []byte, toMemory bool) bool {
	move := l.bus.DMARead
	if toMemory {
		move = l.bus.DMAWrite
	}
	if l.csr[3]&csr3BSWP != 0 {
		return l.checkBus(move(name, a, data))
	}
	for i := range data {
		if !l.checkBus(move(name, (a+addr.Physical(i))^1, data[i:i+1])) {
			return false
		}
	}
	return true
}
