// Package jit decides what to translate, keeps the translations, and runs them.
package jit

import (
	"runtime"

	"aviion/addr"
	"aviion/cpu/m88k/internal/amd64"
	"aviion/cpu/m88k/internal/native"
	"aviion/cpu/m88k/internal/region"
)

// backend makes and enters one host's code.
type backend interface {
	Compile(r *region.Region, origin uintptr, firstExit uint32) native.Code
	Enter(f *native.Frame, space addr.Space) (exit uint32)
	Miss() uintptr
}

// Processor is what the translator needs of the interpreter's side.
type Processor interface {
	// Avoid returns the addresses in a page that only the interpreter may reach.
	Avoid(page addr.Logical) []addr.Logical
	// Translated announces a new region. The processor must call Drop if any of
	// the region's words is overwritten, and Run when it reaches one of its
	// entries.
	Translated(r *region.Region, frame addr.Frame)
	// Refill tries to put in the host cache the access that an exit missed.
	Refill(x *native.Exit) bool
}

// Translator serves one processor.
type Translator struct {
	frame     *native.Frame
	processor Processor
	options   Options

	memory  *codeMemory // nil until something is hot
	backend backend
	broken  bool // the host refused executable memory
	exits   []native.Exit
	pages   map[addr.Frame]map[view]entries
	counts  [4096]executionCount
}

// Options are for tests.
type Options struct {
	Eager     bool // translate whatever is reached, hot or not
	CacheSize int  // in bytes
	Baseline  bool // use only what every processor of the host's kind has
}

// view is one of the ways in which a frame is mapped. Code has its addresses built in.
type view struct {
	page  addr.Logical
	space addr.Space
}

type entries = map[addr.Logical]native.Entry

// Available reports whether this host has a back end.
const Available = runtime.GOARCH == "amd64" && haveCodeMemory

// New returns a translator. It takes no memory for code until some is hot.
func New(f *native.Frame, p Processor, options Options) *Translator {
	if options.CacheSize == 0 {
		options.CacheSize = 32 << 20
	}
	return &Translator{frame: f, processor: p, options: options, pages: map[addr.Frame]map[view]entries{}}
}

// Run runs translated code from the frame's Target, and returns the exit that it
// took, or nil for a Jump. If there is no code for Target that is a Jump too.
func (t *Translator) Run(space addr.Space) *native.Exit {
	f := t.frame
	if t.backend == nil {
		return nil
	}
	for f.Code = f.Jumps[space][native.JumpSlot(f.Target)]; ; {
		exit := t.backend.Enter(f, space)
		if exit == native.Jump {
			if f.Budget <= 0 || !t.link(addr.Logical(f.Target), space, exitWeight) {
				return nil
			}
			f.Code = f.Jumps[space][native.JumpSlot(f.Target)]
			continue
		}
		x := &t.exits[exit]
		x.Trades.Swap(&f.R)
		if x.Retry == 0 || !t.processor.Refill(x) {
			return x
		}
		x.Trades.Swap(&f.R)
		f.Code = x.Retry
	}
}

// Code is hot once its execution count reaches hotThreshold. That is about when
// the time spent interpreting it equals the cost of translating it.
const (
	hotThreshold = 512
	sampleWeight = 16
	exitWeight   = 1

	// sampleEvery is how many interpreted instructions one Sample stands for. It
	// is prime, so that samples do not synchronise with a loop.
	sampleEvery = 1009
)

type executionCount struct {
	at    addr.Physical
	value uint32
}

// Sample records that the interpreter has just branched to pc. It returns how
// many instructions to interpret before the next sample.
func (t *Translator) Sample(pc addr.Logical, space addr.Space) int {
	t.link(pc, space, sampleWeight)
	if t.options.Eager {
		return 1
	}
	return sampleEvery
}

// link points pc's jump slot at its translation. If there is none, it adds
// weight to pc's execution count, and translates the code if it is hot.
func (t *Translator) link(pc addr.Logical, space addr.Space, weight uint32) bool {
	frame, hit := t.frame.Fetch[space].Frame(uint32(pc))
	if !hit || t.broken {
		return false
	}
	v := view{pc.Page(), space}
	entry, ok := t.pages[frame][v][pc]
	if !ok && t.addCount(frame.Address()+addr.Physical(pc.Offset()), weight) {
		t.translate(pc, v, frame)
		entry, ok = t.pages[frame][v][pc]
	}
	if ok {
		t.frame.Jumps[space][native.JumpSlot(uint32(pc))] = entry.Head
	}
	return ok
}

func (t *Translator) countAt(at addr.Physical) *executionCount {
	return &t.counts[(at/4^at>>14)%addr.Physical(len(t.counts))]
}

func (t *Translator) addCount(at addr.Physical, weight uint32) (isHot bool) {
	h := t.countAt(at)
	if h.at != at {
		*h = executionCount{at: at}
	}
	h.value += weight
	if h.value < hotThreshold {
		return t.options.Eager
	}
	h.value = 0
	return true
}

func (t *Translator) translate(pc addr.Logical, v view, frame addr.Frame) {
	if t.memory == nil {
		t.flush()
		if t.broken {
			return
		}
	}
	r := region.Build(region.Source{
		Page: v.page, Space: v.space, Bytes: t.frame.Fetch[v.space].Line(uint32(pc)).Page,
		Translated: t.pages[frame][v], Avoid: t.processor.Avoid(v.page),
	}, pc)
	if r == nil {
		return
	}
	code := t.backend.Compile(r, t.memory.next(), uint32(len(t.exits)))
	if len(code.Bytes) >= t.memory.free() {
		t.flush()
		return
	}
	if t.memory.add(code.Bytes) != nil {
		t.broken, t.backend = true, nil
		return
	}
	t.exits = append(t.exits, code.Exits...)

	if t.pages[frame] == nil {
		t.pages[frame] = map[view]entries{}
	}
	if t.pages[frame][v] == nil {
		t.pages[frame][v] = entries{}
	}
	for _, e := range code.Entries {
		t.pages[frame][v][e.PC] = e
		t.frame.Jumps[v.space][native.JumpSlot(uint32(e.PC))] = e.Head
	}
	t.processor.Translated(r, frame)
}

// flush discards every translation. This is how the code cache is bounded.
func (t *Translator) flush() {
	t.backend, t.broken = nil, true
	if t.memory == nil {
		t.memory = newCodeMemory(t.options.CacheSize)
		if t.memory == nil {
			return
		}
	}
	t.memory.used, t.exits = 0, append(t.exits[:0], native.Exit{})
	clear(t.pages)
	b, shared := amd64.New(t.memory.next(), t.options.Baseline)
	if t.memory.add(shared) != nil {
		return
	}
	t.backend, t.broken = b, false
	for space := range t.frame.Jumps {
		for i := range t.frame.Jumps[space] {
			t.frame.Jumps[space][i] = b.Miss()
		}
	}
}

// Drop discards the translations of a frame. No other code needs patching,
// because direct jumps stay within one frame.
func (t *Translator) Drop(frame addr.Frame) {
	for v, page := range t.pages[frame] {
		for _, e := range page {
			if slot := &t.frame.Jumps[v.space][native.JumpSlot(uint32(e.PC))]; *slot == e.Head && t.backend != nil {
				*slot = t.backend.Miss()
			}
		}
	}
	delete(t.pages, frame)

	// Reset the execution counts, or a short program that is run many times would
	// seem hot.
	for at := frame.Address(); at < frame.Address()+addr.PageSize; at += 4 {
		if h := t.countAt(at); h.at == at {
			h.value = 0
		}
	}
}
