package openbsd

import (
	"fmt"

	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/cpu/m88k/isa"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
)

// fixMisaligned finishes a ld.d or st.d whose address is a multiple of 4 but not of 8, as
// OpenBSD does. Any other misaligned access gives SIGBUS.
func fixMisaligned(t *sys.Task) {
	const loadImmediate, storeImmediate, loadIndexed, storeIndexed, indexedMask = 0x04, 0x08, 0xf4001000, 0xf4002000, 0xfc00ff00
	const busAlignment = 1
	word, _ := t.Instruction() // it has just been fetched
	r := &t.Registers.R
	at, high, low := m88k.EffectiveAddress(isa.Decode(word), r), word>>21&31, (word>>21+1)&31
	loads, stores := word>>26 == loadImmediate || word&indexedMask == loadIndexed, word>>26 == storeImmediate || word&indexedMask == storeIndexed
	var err error
	switch {
	case at%4 != 0 || !loads && !stores:
		t.Raise(proc.SignalInfo{Signal: unix.SIGBUS, Code: busAlignment, Address: at, Cause: fmt.Sprintf("misaligned access to %v", at)})
	case stores:
		_, err = t.Space.CopyOut(at, abi.AppendWords(nil, r[high], r[low]))
	default:
		err = loadPair(t, at, high, low)
	}
	if err != nil {
		t.Registers.Retry()
		t.Raise(proc.SignalInfo{Signal: unix.SIGSEGV, Address: at, Cause: err.Error()})
	}
}

func loadPair(t *sys.Task, from addr.Logical, high, low uint32) error {
	words, err := abi.LoadWords(t.Space, from, 2)
	if err == nil {
		r := &t.Registers.R
		r[high], r[low], r[0] = words[0], words[1], 0
	}
	return err
}
