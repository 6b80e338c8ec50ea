package debug

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"aviion/addr"
	"aviion/cpu/m88k/isa"
	"aviion/internal/debuginfo"
	"aviion/object"
)

// This file resolves breakpoints that are set by name. A name may have code in several
// processes, and gains and loses sites as programs and shared objects come and go.

// ErrNotLoaded is for a function or a source file that nothing loaded has, although
// something that is loaded later may.
var ErrNotLoaded = errors.New("in the code that is loaded now")

// Sites returns the instructions that a breakpoint on FUNCTION, FILE:LINE or FILE:FUNCTION
// would stop at now.
func (d *Debugger) Sites(spec string) ([]Place, error) { return d.findSites(spec, d.language) }

// addressSpaces lists the spaces that have code, with the current one first.
func (d *Debugger) addressSpaces() []Place {
	all := []Place{{Space: Supervisor}}
	if k := d.m.Kernel(); k != nil {
		for _, p := range k.Processes() {
			if p.Space != nil {
				all = append(all, Place{Space: User, PID: p.PID})
			}
		}
		r, _ := d.Registers(0)
		if i := slices.Index(all, d.Resolve(logical(0, r.PSR.Space(), 0))); i > 0 {
			all[0], all[i] = all[i], all[0]
		}
	}
	return all
}

func (d *Debugger) findSites(spec string, l Language) (sites []Place, _ error) {
	file, name := "", spec
	if colon := strings.LastIndexByte(spec, ':'); colon >= 0 {
		file, name = spec[:colon], spec[colon+1:]
	}
	line, notNumber := strconv.Atoi(name)
	if notNumber == nil && (line < 1 || file == "") {
		return nil, fmt.Errorf("%.60q is not FILE:LINE, with a line from 1 on", spec)
	}
	knownFile := false
	for _, space := range d.addressSpaces() {
		if notNumber != nil {
			sites = append(sites, d.functionSites(space, file, name, l)...)
			continue
		}
		for _, m := range d.modulesAt(space) {
			_, starts, known := m.Find(SourceLine{File: file, Number: line})
			knownFile = knownFile || known
			for _, a := range starts {
				sites = append(sites, d.pastPrologue(space.plus(uint32(a))))
			}
		}
	}
	switch {
	case len(sites) > 0:
		return sites, nil
	case knownFile:
		return nil, fmt.Errorf("%.60s has no code at or after line %d", file, line)
	case notNumber == nil:
		return nil, fmt.Errorf("there is no source file %.60q %w", file, ErrNotLoaded)
	default:
		return nil, fmt.Errorf("there is no function %.60q %w", spec, ErrNotLoaded)
	}
}

func (d *Debugger) functionSites(space Place, file, name string, l Language) (sites []Place) {
	for _, spelling := range []string{name, "_" + name} {
		for _, s := range d.symbolsAt(space) {
			if s.Name != spelling || s.Kind != object.Function && s.Kind != object.Label || s.Address%4 != 0 {
				continue
			}
			at := space.plus(uint32(s.Address))
			if file != "" && !debuginfo.SameFile(d.SourceAt(at).File, file) {
				continue
			} else if l == C {
				at = d.pastPrologue(at)
			}
			sites = append(sites, at)
		}
		if len(sites) > 0 {
			break
		}
	}
	return sites
}

// pastPrologue moves a function's entry to where its arguments can be read.
func (d *Debugger) pastPrologue(p Place) Place {
	if f := d.moduleAt(p).FunctionAt(p.logical()); f != nil && f.Low == p.logical() {
		p.Address = uint32(program{d, p, map[addr.Logical][]byte{}}.bodyOf(f))
	}
	return p
}

// bodyOf returns the end of a function's prologue. An optimiser may move a branch into the
// prologue, and then that is as far as every call is sure to come.
func (p program) bodyOf(f *debuginfo.Function) addr.Logical {
	for a := f.Low; a < f.Body && a-f.Low < maxFunction; a += 4 {
		if in, ok := p.Instruction(a); ok && in.Op >= isa.Br && in.Op <= isa.Jsr && in.Op != isa.Bsr && in.Op != isa.Jsr {
			return a
		}
	}
	return f.Body
}

// resolve finds the sites of a breakpoint that has a Spec.
func (d *Debugger) resolve(p *Point) error {
	sites, err := d.findSites(p.Spec, p.language)
	p.sites = slices.DeleteFunc(sites, func(site Place) bool {
		return p.At.Space != AnySpace && p.At.Space != site.Space || p.At.PID != 0 && site.PID != 0 && p.At.PID != site.PID
	})
	p.Pending = len(p.sites) == 0
	if !p.Pending {
		site := p.sites[0]
		p.At.Address, p.Symbol, p.Source = site.Address, d.Describe(site), d.SourceAt(site)
	}
	return err
}

// updateSites resolves the breakpoints again if code has come or gone.
func (d *Debugger) updateSites() {
	if d.sitesKnown {
		return
	}
	d.sitesKnown = true
	for _, p := range d.points {
		if p.Spec != "" {
			_ = d.resolve(p) // it is then pending
		}
	}
}

// addresses returns where the processor must stop for a breakpoint.
func (p *Point) addresses() (all []addr.Logical) {
	if p.Spec == "" {
		return []addr.Logical{p.At.logical()}
	}
	for _, site := range p.sites {
		all = append(all, site.logical())
	}
	return all
}

// breaksAt reports whether a breakpoint applies to an instruction of what is running.
func (d *Debugger) breaksAt(p *Point, a addr.Logical, space addr.Space) bool {
	if p.Spec == "" {
		return p.At.logical() == a && d.appliesIn(p, space)
	}
	here := logical(a, space, choose(space == addr.User, d.pid(), 0))
	if d.m.Kernel() == nil && d.usesBootImage(here) {
		here.Space = Supervisor
	}
	return slices.Contains(p.sites, here) && (p.At.PID == 0 || p.At.PID == d.pid())
}
