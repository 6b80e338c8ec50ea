package debug

import (
	"errors"
	"fmt"

	"aviion/debug/internal/expr"
)

// condition reports whether a point should stop the machine now.
type condition func() (bool, error)

// setCondition checks a condition's syntax and names, in the scope where it will be evaluated.
func (d *Debugger) setCondition(p *Point, text string) (err error) {
	var c condition
	switch {
	case text == "":
	case d.language == C:
		c, err = d.conditionInC(p, text)
	default:
		c, err = d.conditionInAssembly(p, text)
	}
	if err == nil {
		p.Condition, p.condition = text, c
	}
	return err
}

// frameOfPoint returns a frame that has the scope of a point's condition.
func (d *Debugger) frameOfPoint(p *Point) StackFrame {
	switch {
	case len(p.sites) > 0:
		return *d.staticFrame(p.sites[0])
	case p.Kind == Break:
		return *d.staticFrame(p.At)
	case p.watch != nil:
		return p.watch.frame
	default:
		return d.SelectedFrame()
	}
}

func (d *Debugger) conditionInC(p *Point, text string) (condition, error) {
	// A pending breakpoint has no scope yet.
	if !p.Pending {
		if _, _, err := d.frameOfPoint(p).TypeOf(text); err != nil {
			return nil, err
		}
	}
	return func() (bool, error) {
		frame := d.topFrame()
		if p.watch != nil {
			frame = p.watch.frame
		}
		v, err := frame.Value(text)
		if err != nil {
			return false, err
		}
		return v.True()
	}, nil
}

func (d *Debugger) conditionInAssembly(p *Point, text string) (condition, error) {
	e, rest, err := expr.Parse(text)
	if err == nil && rest != "" {
		err = fmt.Errorf("%.40q follows the condition", rest)
	}
	if err == nil && !p.Pending {
		_, err = e(nameChecker{&evalContext{Debugger: d, frame: func() StackFrame { return d.frameOfPoint(p) }}})
	}
	if err != nil && !errors.Is(err, expr.ErrDivision) {
		return nil, err
	}
	return func() (bool, error) {
		value, err := e(&evalContext{Debugger: d, frame: d.topFrame})
		return value != 0, err
	}, nil
}

// nameChecker is an evaluation context in which memory accesses always succeed,
// so that only an unknown name is an error.
type nameChecker struct{ *evalContext }

func (nameChecker) Load(uint32, int) (uint32, error) { return 1, nil }
func (nameChecker) Physical(uint32) (uint32, error)  { return 1, nil }

func (c nameChecker) Symbol(name string) (uint32, error) {
	if _, ok := c.local(name); ok {
		return 1, nil
	}
	return c.evalContext.Symbol(name)
}
