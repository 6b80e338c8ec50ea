package m88k

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"aviion/addr"
	"aviion/clock"
	"aviion/cpu/m88k/internal/jit"
	"aviion/cpu/m88k/isa"
	"aviion/event"
	"aviion/internal/state"
	"aviion/mmu/cmmu"
)

// The random program has two pages of code, and more pages of data than the PATC holds.
const (
	codeWords = 2 * pageWords
	dataPages = 96

	// It leaves these registers alone, so that most addresses are good ones.
	firstPointer = 28
	codePointer  = 26
	indexMask    = 25 // written only by mask, with a multiple of 8
)

// chaos runs a random program under a Go kernel that does random things to it.
// Two with the same seed must go through the same states.
type chaos struct {
	rig
	random *rand.Rand
	log    []string

	watched addr.Logical // four bytes
	unwatch func()
}

func newChaos(t testing.TB, e engine, seed uint64, words []byte) *chaos {
	c := &chaos{rig: newRig(t, e), random: rand.New(rand.NewPCG(seed, 88100))}
	// Each program has its own mix, so that some are dense in what others lack.
	var rows []isa.Row
	for len(rows) < 200 {
		o := isa.Op(c.random.IntN(int(isa.Trnc) + 1))
		if o < isa.Tb0 || o.Float() || c.random.IntN(4) == 0 {
			rows = append(rows, slices.DeleteFunc(slices.Clone(isa.Rows()), func(r isa.Row) bool { return r.Op != o || c.random.IntN(4) == 0 && r.Size > 0 })...)
		}
	}
	for at := addr.Physical(origin); at < origin+4*codeWords; {
		for _, word := range c.phrase(rows) {
			c.poke(at, word)
			at += 4
		}
	}
	c.bus.Write(event.ByKernel, origin+0xf00, words[:min(len(words), 0x200)])
	for at := addr.Physical(dataPage); at < dataPage+dataPages*addr.PageSize; at += 256 {
		c.poke(at, c.value(), c.value(), c.value(), c.value())
	}

	c.unwatch = func() {}
	c.events.Listen(event.KindWatchedAccess, func(e event.Event) {
		if a := e.(*event.WatchedAccess); a.Write && a.Address < c.watched+4 && c.watched < a.Address+addr.Logical(a.Size) {
			c.log = append(c.log, fmt.Sprint("watched ", c.clock.Instructions(), *a))
		}
	})

	var timer clock.Timer
	timer = c.clock.NewTimer(func() {
		if c.Interrupt() && !c.hosted {
			c.serve()
		} else {
			c.SetInterrupt(true)
		}
		timer.After(clock.Ticks(c.random.IntN(2500)))
	})
	timer.After(1)
	if seed%2 == 1 {
		c.handleInGuest()
	}
	if seed%5 == 4 {
		c.data.UseCache(c.code)
		c.poke(c.data.Base()+cmmu.SCTR, cmmu.SnoopEnable)
		c.poke(segmentTable, pageTable|uint32(cmmu.Valid|cmmu.Global))
	}
	c.start(origin, user, nil)
	return c
}

// handleInGuest gives every exception a handler that goes on after the instruction.
// The Go kernel then acts only from the timer.
func (c *chaos) handleInGuest() {
	const vectors, handler = 0x4000, 0x5000
	c.hosted = false
	c.SetControl(VBR, vectors)
	br := c.row(func(r isa.Row) bool { return r.Name == "br" })
	for at := addr.Physical(vectors); at < handler; at += 8 {
		c.poke(at, br.Encode(int32(handler-at)))
	}
	c.assemble(handler, `
		xcr	r2,r2,cr17
		ldcr	r2,cr4
		addu	r3,r3,r2
		ldcr	r2,cr2
		set	r2,r2,1<1>
		stcr	r2,cr2
		ldcr	r2,cr17
		rte`)
}

// phrase is mostly one instruction, and else a shape that the translator looks for.
func (c *chaos) phrase(rows []isa.Row) (words []uint32) {
	n := c.random.Int32N
	some := func(count int32) (words []uint32) {
		for range count {
			words = append(words, c.instruction(rows)...)
		}
		return words
	}
	emit := func(name string, operands ...int32) {
		row := c.row(func(r isa.Row) bool {
			return r.Name == name && r.Is(isa.Scaled) == (name == "lda") && (r.Is(isa.Immediate) || r.Op.Branch() || name == "lda")
		})
		words = append(words, row.Encode(operands...))
	}
	switch n(40) {
	case 0: // a switch, whose index may be past its table
		cases := 1 + n(8)
		emit("mask", indexMask, n(14), 7)
		emit("bsr.n", 4*(cases+2))
		emit("lda", 1, 1, indexMask)
		for range cases {
			emit("br", 4*(n(30)-8))
		}
		emit("jmp", 1)
	case 1: // a call of a short function, which returns to another place
		body := some(n(4))
		emit("bsr.n", 12)
		emit([...]string{"addu", "subu"}[n(8)/7], 1, 1, n(2)*n(40))
		emit("br", 4*int32(len(body)+2))
		words = append(words, body...)
		emit("jmp", 1)
	case 2, 3: // accesses from one base, which may span two pages
		base, offset := firstPointer+n(4), [...]int32{0, 256, addr.PageSize - 16}[n(3)]
		for range 2 + n(4) {
			row := c.row(func(r isa.Row) bool { return (r.Op == isa.Ld || r.Op == isa.St) && r.Is(isa.Immediate) })
			words = append(words, row.Encode([...]int32{n(24), base}[n(30)/29], base, offset+n(4)*int32(row.Size)))
			words = append(words, some(n(5)/3)...)
		}
	case 4: // a counted loop
		counter, body := n(24), some(1+n(8))
		emit("or", counter, 0, n(20))
		words = append(words, body...)
		emit("subu", counter, counter, 1)
		emit("bcnd", 1, counter, -4*int32(len(body)+1))
	case 5: // a flush of either CMMU, or an access at a known address
		base, value := 1+n(23), 1+n(23)
		emit("or", value, 0, 0x30+n(8))
		if n(3) == 0 {
			emit("or.u", base, 0, int32(cmmu.Base(0)>>16))
			emit("st", value, base, n(2)*addr.PageSize+cmmu.SCR)
		} else {
			emit("or.u", base, 0, dataPage>>16)
			emit([...]string{"ld", "st", "ld.d", "st.b"}[n(4)], value, base, n(16)<<12|n(4)*4)
		}
	case 6: // an update in place
		value := n(24)
		emit("mask", indexMask, n(25), 0x7f00)
		row := c.row(func(r isa.Row) bool { return r.Op == isa.Ld && !r.Is(isa.Immediate) })
		words = append(append(words, row.Encode(value, firstPointer, indexMask)), some(n(3))...)
		row = c.row(func(r isa.Row) bool { return r.Op == isa.St && !r.Is(isa.Immediate) && r.Size == row.Size })
		words = append(words, row.Encode(value, firstPointer, indexMask))
	default:
		return some(1)
	}
	return words
}

func (c *chaos) instruction(rows []isa.Row) []uint32 {
	row := rows[c.random.IntN(len(rows))]
	if c.random.IntN(3) == 0 {
		row = c.row(func(r isa.Row) bool {
			return r.Op == isa.Cmp || r.Op >= isa.Bb0 && r.Op <= isa.Bcnd || r.Op == isa.Addu
		})
	}
	operands := make([]int32, len(row.Operands))
	for i, o := range row.Operands {
		operands[i] = c.operand(row, o)
	}
	words := []uint32{row.Encode(operands...)}
	switch {
	case row.Size > 0 && !row.Is(isa.Immediate):
		mask := c.row(func(r isa.Row) bool { return r.Name == "mask" })
		words = slices.Insert(words, 0, mask.Encode(indexMask, c.random.Int32N(25), 0x7f00))
	case row.Op == isa.Cmp && c.random.IntN(6) == 0:
		extract := c.row(func(r isa.Row) bool { return r.Name == "extu" && r.Is(isa.Immediate) })
		words = append(words, extract.Encode([...]int32{operands[0], operands[1], 24}[c.random.IntN(3)], operands[0], 1<<5|c.random.Int32N(13)))
	case row.Op == isa.Cmp || row.Op == isa.Fcmp:
		branch := c.row(func(r isa.Row) bool { return r.Op == isa.Bb0 || r.Op == isa.Bb1 })
		words = append(words, c.instruction(rows)[:c.random.IntN(2)]...)
		words = append(words, branch.Encode(c.random.Int32N(13), operands[0], c.operand(branch, isa.Disp16)))
	}
	return words
}

func (c *chaos) row(wanted func(isa.Row) bool) isa.Row {
	for rows := isa.Rows(); ; {
		if r := rows[c.random.IntN(len(rows))]; wanted(r) {
			return r
		}
	}
}

func (c *chaos) operand(row isa.Row, o isa.Operand) int32 {
	_, greatest := o.Range()
	switch n := c.random.Int32N; {
	case o.Relative():
		return 4 * (n(24) - 6)
	case row.Op == isa.Jmp || row.Op == isa.Jsr:
		return [...]int32{1, 1, codePointer}[n(3)]
	case row.Size > 0 && o == isa.S1:
		return [...]int32{firstPointer + n(4), codePointer}[n(40)/39]
	case row.Size > 0 && o == isa.Imm16:
		return n(256)>>(n(2)*5)<<8 | n(2)*8 | n(50)/49*n(8)
	case row.Size > 0 && o != isa.D:
		return indexMask
	case row.Op.Float() && n(8) > 0:
		return 2 * n(7)
	case o == isa.D || o == isa.S1 || o == isa.S2:
		return [...]int32{n(6), n(14), n(24), 31}[n(61)/20]
	case o == isa.CR:
		if cr := CR(n(32)); cr != VBR && cr < 24 {
			return int32(cr)
		}
		return int32(CRPSR)
	case o == isa.FCR:
		return [...]int32{int32(FPSR), int32(FPCR), int32(FPECR)}[n(5)/2]
	default:
		return n(greatest+1) >> (n(2) * n(12))
	}
}

func (c *chaos) value() uint32 {
	switch n := c.random.IntN(16); {
	case n < 2:
		return edges[c.random.IntN(len(edges))]
	case n < 4:
		return 0
	case n < 6:
		return c.random.Uint32() >> c.random.IntN(32)
	case n < 7:
		return [...]uint32{0x00100000, 0x00200000, 0x7fe00000, 0x7ff00000, 0x00800000, 0x7f000000, 0x38100000, 0x41d00000}[c.random.IntN(8)]
	default:
		return math.Float32bits(float32(c.random.IntN(2000)-1000) / 8)
	}
}

func (c *chaos) codeAddress() addr.Logical { return origin + 4*addr.Logical(c.random.IntN(codeWords)) }

// run serves exceptions until the instruction count reaches end.
func (c *chaos) run(end uint64) {
	for c.clock.Instructions() < end {
		switch c.Run(end - c.clock.Instructions()) {
		case StopException:
			c.serve()
		case StopBreakpoint:
			c.log = append(c.log, fmt.Sprint("breakpoint ", c.clock.Instructions(), c.xip, c.nip, c.squashed))
			c.PassBreakpoint()
		}
	}
}

func (c *chaos) serve() {
	var x Context
	c.Save(&x)
	hash := uint32(0)
	for _, value := range x.R {
		hash = hash*31 + value
	}
	c.log = append(c.log, fmt.Sprintf("%d: %v at %x, registers %x, PSR %x, FPSR %x", c.clock.Instructions(), c.Vector(), x.shadows(), hash, x.PSR, x.FPSR))

	x.PSR = x.PSR&(MODE|C) | [16]PSR{SFD1, MXM}[c.random.IntN(16)]
	if v := c.Vector(); v == Interrupt || v == InstructionAccess || v == Error || !c.hosted || c.random.IntN(20) == 0 {
		c.SetInterrupt(false)
		c.perturb()
		for n := range indexMask {
			x.R[n] = c.value()
		}
		for n := firstPointer; n < len(x.R); n++ {
			x.R[n] = dataPage + c.random.Uint32N(dataPages/2)*addr.PageSize + [16]uint32{2, 4, 8}[c.random.IntN(16)]
		}
		if c.random.IntN(4) == 0 {
			c.unwatch()
			c.watched = addr.Logical(x.R[firstPointer+c.random.IntN(4)]&^3 + c.random.Uint32N(2)*256 + c.random.Uint32N(4)*4)
			c.unwatch = c.data.WatchStores(c.watched, 4)
		}
		x.R[1], x.R[codePointer] = uint32(c.codeAddress()), uint32(c.codeAddress())
		x.PSR, x.FPSR, x.FPCR = PSR(c.random.Uint32())&(MODE|C), c.random.Uint32N(2), [16]uint32{1, 1 << 14, 2 << 14}[c.random.IntN(16)]
		x.Jump(c.codeAddress())
	}
	c.Resume(&x)
}

// perturb changes the mappings, with or without a flush, or the code.
func (c *chaos) perturb() {
	page := dataPage + addr.Logical(c.random.IntN(dataPages))*addr.PageSize
	d := cmmu.Descriptor(page) | cmmu.Valid | [8]cmmu.Descriptor{cmmu.WriteProtect, cmmu.SupervisorOnly}[c.random.IntN(8)]
	switch c.random.IntN(40) {
	case 0, 1, 2, 3:
		c.mapPage(page, d)
	case 4, 5, 6, 7:
		c.poke(cmmu.PageSlot(pageTable, page), uint32(d)-c.random.Uint32N(2))
	case 8:
		c.mapPage(page, origin|cmmu.Valid)
	case 9:
		c.mapPage(c.codeAddress().Page(), cmmu.Descriptor(c.codeAddress().Page())|cmmu.Valid)
	case 10:
		c.bus.DMAWrite("test", addr.Physical(c.codeAddress()), binary.BigEndian.AppendUint32(nil, c.instruction(isa.Rows())[0]))
	case 11:
		c.SetBreakpoints([]addr.Logical{c.codeAddress(), c.codeAddress(), c.codeAddress()})
	case 12, 13:
		c.poke(c.data.Base()+cmmu.SCR, cmmu.FlushCommand(addr.Space(c.random.IntN(2)), event.ScopeAll))
	}
}

func (c *chaos) state() *state.Image {
	im, err := state.Save([]state.Root{
		{Name: "cpu", Part: c.CPU}, {Name: "bus", Part: c.bus}, {Name: "clock", Part: c.clock},
		{Name: "code", Part: c.code}, {Name: "data", Part: c.data},
	}, nil)
	if err != nil {
		c.t.Fatal(err)
	}
	return im
}

// lockStep holds the two fast engines to what step does alone.
func lockStep(t *testing.T, seed uint64, words []byte) {
	want := newChaos(t, stepping, seed, words)
	others := []*chaos{newChaos(t, interpreted, seed, words), newChaos(t, translated, seed, words)}
	switch seed % 3 {
	case 0:
		others[1].useTranslator(jit.Options{Eager: true, CacheSize: 1 << 20, Baseline: true})
	case 1: // large enough for a branch that arm64 cannot encode directly
		others[1].useTranslator(jit.Options{Eager: true})
	}
	for end := uint64(30_000); end <= 90_000; end += 30_000 {
		want.run(end)
		wantState := want.state()
		for i, got := range others {
			got.run(end)
			for j := range min(len(got.log), len(want.log)) {
				if got.log[j] != want.log[j] {
					t.Fatalf("seed %d, %s:\nafter %s\ngot   %s\nwant  %s", seed, engines[i+1], want.log[max(j-1, 0)], got.log[j], want.log[j])
				}
			}
			if !got.state().Equal(wantState) {
				t.Fatalf("seed %d, %s: the state differs after %d instructions", seed, engines[i+1], end)
			}
		}
	}
}

func TestEnginesInLockStep(t *testing.T) {
	for seed := range uint64(30) {
		lockStep(t, seed, nil)
	}
}

// FuzzEnginesInLockStep also puts arbitrary words among the code, in both modes.
func FuzzEnginesInLockStep(f *testing.F) {
	f.Add(uint64(100), []byte{0xf4, 0x00, 0xfc, 0x00, 0xff, 0xff, 0xff, 0xff})
	f.Fuzz(lockStep)
}
