package prompt

import (
	"errors"
	"fmt"
	"slices"

	"aviion/debug"
)

// maxRecorded bounds the lines of one list of commands.
const maxRecorded = 1000

// hitCommands are the commands that run when a point stops the machine.
type hitCommands struct {
	lists     map[int][]string // by point
	recording *recording       // nil unless a list is being read
	due       []string         // those of the last stop, until they are run
	stops     int              // counts the stops that have been shown
}

type recording struct {
	points []int
	lines  []string
	depth  int // of the lists within it
}

func (c *call) commands() error {
	points := c.d.Points()
	if c.rest == "" && len(points) == 0 {
		return errors.New("there is no breakpoint, watchpoint or catch")
	} else if c.rest == "" {
		c.rest = fmt.Sprint(points[len(points)-1].ID)
	}
	r := &recording{}
	err := c.eachPoint(func(id int) error {
		if !slices.ContainsFunc(points, func(p debug.Point) bool { return p.ID == id }) {
			return fmt.Errorf("there is no breakpoint, watchpoint or catch %d", id)
		}
		r.points = append(r.points, id)
		return nil
	})
	if err == nil {
		c.recording = r
	}
	return err
}

func (h *hitCommands) record(line string) {
	r := h.recording
	name, _ := splitCommand(line)
	switch command, _ := find(name); {
	case line == "end" && r.depth == 0:
		if h.lists == nil {
			h.lists = map[int][]string{}
		}
		for _, id := range r.points {
			h.lists[id] = r.lines
		}
		h.recording = nil
		return
	case line == "end":
		r.depth--
	case command.names == "commands":
		r.depth++
	}
	if len(r.lines) < maxRecorded {
		r.lines = append(r.lines, line)
	}
}

// schedule makes the commands of a stop's points due, and reports whether they all start with "silent".
func (h *hitCommands) schedule(stop debug.Stop) (silent bool) {
	h.due, h.stops, silent = nil, h.stops+1, len(stop.Hits) > 0
	for i, hit := range stop.Hits {
		lines := h.lists[hit.Point]
		if len(lines) > 0 && lines[0] == "silent" {
			lines = lines[1:]
		} else {
			silent = false
		}
		if !slices.ContainsFunc(stop.Hits[:i], func(r debug.Report) bool { return r.Point == hit.Point }) {
			h.due = append(h.due, lines...)
		}
	}
	return silent
}

// runHitCommands runs the commands that are due. As in gdb, one that moves the machine
// ends its list, and the list of the new stop follows.
func (c *call) runHitCommands() error {
	defer func(line string) { c.repeatLine, c.due = line, nil }(c.repeatLine)
	for len(c.due) > 0 {
		lines, stops, stop := c.due, c.stops, c.value
		c.due = nil
		for i := 0; i < len(lines) && c.stops == stops && !c.resume && !c.quit && c.ctx.Err() == nil; i++ {
			if c.flush != nil {
				c.flush(c.text.String())
				c.text.Reset()
			} else if c.text.Len() > maxBuffered {
				return errors.New("the commands have printed too much, and were stopped")
			}
			if c.recording != nil {
				c.record(lines[i])
			} else if err := c.run(lines[i]); err != nil {
				return err
			}
		}
		if c.stops == stops {
			c.value = stop
		}
	}
	return nil
}
