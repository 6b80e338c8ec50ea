package m88k

import (
	"testing"

	"aviion/cpu/m88k/internal/jit"
)

// secondProcessor returns another processor on r's bus, with translation off.
func (r rig) secondProcessor() rig {
	other := rig{New(Wiring{Bus: r.bus, Clock: r.clock, Events: r.events}.ForProcessor(1)), r.t}
	if r.jit.Translator != nil {
		other.useTranslator(jit.Options{Eager: true, CacheSize: 1 << 20})
	}
	other.HandleInGo()
	return other
}

func TestAStoreReachesCodeThatAnotherProcessorHasDecoded(t *testing.T) {
	const (
		loadR2    = 0x58400000 // or r2,r0,N
		loop      = 0xc3ffffff // br to the word before
		storeWord = 0x24640000 // st r3,r4,0
		trap      = 0xf000d000 | uint32(done)
	)
	onEachEngine(t, func(t *testing.T, first rig) {
		processors := [...]rig{first, first.secondProcessor()}
		first.poke(origin, loadR2, loop)
		first.poke(dataPage, storeWord, trap)
		// In some rounds only the reader has decoded the page, and in others both have.
		for round := range uint32(8) {
			writer, reader := processors[round%2], processors[1-round%2]
			for _, p := range []rig{reader, writer}[:1+round/4] {
				p.Jump(origin)
				p.Run(5000)
			}
			writer.SetRegister(3, loadR2|(round+1))
			writer.SetRegister(4, origin)
			writer.Jump(dataPage)
			writer.Run(2)
			reader.Jump(origin)
			reader.Run(5000)
			if got := reader.Register(2); got != round+1 {
				t.Fatalf("round %d: the other processor still loads %d", round, got)
			}
		}
	})
}
