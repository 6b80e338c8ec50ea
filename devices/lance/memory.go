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

func wideAddress(low, high uint16) addr.Physical { return addr.Physical(high)<<16 | addr.Physical(low) }

// dma reads or writes memory. The chip reaches only RAM, so that it cannot give
// itself commands through its registers.
func (l *LANCE) dma(a addr.Physical, data []byte, toMemory bool) bool {
	move := l.bus.DMARead
	if toMemory {
		move = l.bus.DMAWrite
	}
	// An Am7990's addresses are too short for any device.
	return l.checkBus((!l.wide || l.bus.InRAM(a, uint32(len(data)))) && move(name, a, data))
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
	ok := l.dma(a, data, false)
	for i := range words {
		words[i] = binary.BigEndian.Uint16(data[2*i:])
	}
	return ok
}

func (l *LANCE) writeWord(a addr.Physical, word uint16) {
	l.dma(a, binary.BigEndian.AppendUint16(nil, word), true)
}

// moveBuffer reads or writes a frame's bytes. The chip is little-endian, so
// without BSWP the bytes of each half-word, or of an ILACC's word, are reversed.
func (l *LANCE) moveBuffer(a addr.Physical, data []byte, toMemory bool) bool {
	if l.csr[3]&csr3BSWP != 0 {
		return l.dma(a, data, toMemory)
	}
	swap := addr.Physical(1)
	if l.wide {
		swap = 3
	}
	for i := range data {
		if !l.dma((a+addr.Physical(i))^swap, data[i:i+1], toMemory) {
			return false
		}
	}
	return true
}
