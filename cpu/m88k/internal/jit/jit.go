// Package jit keeps a processor's translations, and runs them.
package jit

import (
	"runtime"
	"unsafe"

	"aviion/addr"
	"aviion/cpu/m88k/internal/amd64"
	"aviion/cpu/m88k/internal/arm64"
	"aviion/cpu/m88k/internal/codegen"
	"aviion/cpu/m88k/internal/emit"
	"aviion/cpu/m88k/internal/native"
	"aviion/cpu/m88k/internal/region"
	"aviion/internal/hugepage"
)

// Available reports whether this host has a back end.
const Available = (runtime.GOARCH == "amd64" || runtime.GOARCH == "arm64") && haveCodeMemory

// Options are for tests.
type Options struct {
	Eager     bool // translate whatever is reached, hot or not
	CacheSize int  // in bytes
	Baseline  bool // use only what every processor of the host's kind has
}

// Translator serves one processor.
type Translator struct {
	Options
	cpu   native.Registers
	frame *native.Frame

	// These are nil until something is hot.
	memory    *codeMemory
	generator *codegen.Generator
	stack     []uintptr

	exits     []native.Exit
	lastToken uint32
	full      bool
	broken    bool // the host refused executable memory
}

// Page holds the translations of one page of code. The zero Page has none.
type Page struct{ views []view }

// view is one of the ways in which a page is mapped. Code has its addresses built in.
type view struct {
	page    addr.Logical
	space   addr.Space
	token   uint32
	entries map[addr.Logical]native.Entry
}

func (p *Page) view(pc addr.Logical, space addr.Space) *view {
	for i := range p.views {
		if v := &p.views[i]; v.page == pc.Page() && v.space == space {
			return v
		}
	}
	return nil
}

// New returns a translator. It takes no memory for code until some is hot.
func New(cpu native.Registers, f *native.Frame, options Options) *Translator {
	if options.CacheSize == 0 {
		options.CacheSize = 32 << 20
	}
	return &Translator{Options: options, cpu: cpu, frame: f}
}

// Dispatch makes pc the place where generated code goes next. It leaves the search
// to that code, which makes a Jump if it finds no translation at once.
func (t *Translator) Dispatch(pc addr.Logical, space addr.Space) {
	f, key := t.frame, native.Key(pc, space)
	f.Code, f.Target = f.Jumps[native.JumpSlot(key)], key
}

// noToken is less than every view's.
const noToken = 1

// Link makes pc the place where generated code goes next, if it has a
// translation. The fetch cache must map pc to the page.
func (t *Translator) Link(p *Page, pc addr.Logical, space addr.Space) bool {
	v := p.view(pc, space)
	if v == nil || t.broken {
		return false
	}
	entry, ok := v.entries[pc]
	if ok {
		f, key := t.frame, native.Key(pc, space)
		*f.Fetch[space].Token(pc) = v.token
		f.Jumps[native.JumpSlot(key)], f.Code, f.Target = entry.Head, entry.Head, key
	}
	return ok
}

// Unlink keeps a page's translations from running, until they are linked again.
// No code needs patching, because direct jumps stay within one page.
func (t *Translator) Unlink(p *Page) {
	for _, v := range p.views {
		if token := t.frame.Fetch[v.space].Token(v.page); *token == v.token {
			*token = noToken
		}
	}
}

// Translate adds to a page the region that starts at pc, and returns it. The
// region leaves out the addresses to avoid. If nothing was added it returns nil.
func (t *Translator) Translate(p *Page, pc addr.Logical, space addr.Space, avoid []addr.Logical) *region.Region {
	if t.full || t.broken || t.generator == nil && !t.start() {
		return nil
	}
	v := p.view(pc, space)
	if v == nil {
		t.lastToken += 2
		p.views = append(p.views, view{pc.Page(), space, t.lastToken, map[addr.Logical]native.Entry{}})
		v = &p.views[len(p.views)-1]
	}
	r := region.Build(region.Source{
		Page: v.page, Space: space, Bytes: t.frame.Fetch[space].Page(uint32(pc)), Token: v.token, Translated: v.entries, Avoid: avoid,
	}, pc)
	if r == nil {
		return nil
	}
	if cap(t.exits)-len(t.exits) < native.Overrun { // append would grow it in smaller steps
		t.exits = append(hugepage.Make[native.Exit](4*len(t.exits) + 4*native.Overrun)[:0], t.exits...)
	}
	code := t.generator.Compile(r, t.memory.next(), t.exits)
	if !t.add(code.Bytes) {
		return nil
	}
	t.exits = code.Exits
	for _, e := range code.Entries {
		v.entries[e.PC] = e
		t.frame.Jumps[native.JumpSlot(native.Key(e.PC, space))] = e.Head
	}
	return r
}

func (t *Translator) add(code []byte) bool {
	t.full = len(code) >= t.memory.free()
	t.broken = !t.full && t.memory.add(code) != nil
	return !t.full && !t.broken
}

// start makes an empty code cache.
func (t *Translator) start() bool {
	t.memory = newCodeMemory(t.CacheSize)
	if t.memory == nil {
		t.broken = true
		return false
	}
	var e emit.Emitter
	if runtime.GOARCH == "arm64" {
		e = arm64.New()
	} else {
		e = amd64.New(t.Baseline)
	}
	generator, shared := codegen.New(e, t.cpu, t.frame, t.memory.next())
	if !t.add(shared) {
		t.broken = true
		return false
	}
	t.generator, t.exits, t.lastToken = generator, append(t.exits[:0], native.Exit{}), noToken
	for i := range t.frame.Jumps {
		t.frame.Jumps[i] = generator.Miss
	}
	if t.stack == nil {
		t.stack = make([]uintptr, stackWords)
	}
	return true
}

// Full reports whether nothing more can be translated until a Flush.
func (t *Translator) Full() bool { return t.full && !t.broken }

// Flush empties the code cache, which is how that is bounded. Every Page must
// have been unlinked and discarded, and no generated code may be running.
func (t *Translator) Flush() {
	t.memory.release()
	t.memory, t.generator, t.full = nil, nil, false
}

const (
	// MaxBudget is the most that the frame's Budget may be set to. It bounds the
	// call stack, and how long Go's scheduler must wait.
	MaxBudget = 1 << 16
	// maxDepth is how many calls may be open when a new budget is granted.
	maxDepth   = 1 << 13
	stackWords = maxDepth + MaxBudget + 2*native.Overrun
)

func (t *Translator) stackAt(depth int) uintptr {
	return uintptr(unsafe.Pointer(&t.stack[stackWords-1-depth]))
}

// Run runs the code that was last linked. It calls server at each exit, which must
// set the frame's Code to 0, or Link, or Leave.
func (t *Translator) Run(server func()) {
	t.frame.Stack = t.stackAt(0)
	native.Enter(t.generator.Start, t.generator.Resume, server)
}

// Exit returns the exit to serve, or nil for a Jump.
func (t *Translator) Exit() *native.Exit {
	if t.frame.Exit == native.Jump {
		return nil
	}
	return &t.exits[t.frame.Exit]
}

// Deep reports whether the call stack lacks room for a new budget.
func (t *Translator) Deep() bool { return t.frame.Stack < t.stackAt(maxDepth) }

// Leave makes Run return.
func (t *Translator) Leave() { t.frame.Code = t.generator.Leave }
