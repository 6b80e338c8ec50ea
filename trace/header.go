package trace

import (
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"aviion/event"
	"aviion/internal/version"
)

// formatVersion is the version of the traces that this release writes. It also
// reads all earlier versions.
const formatVersion = 2

const (
	magic = "# aviion trace "
	// directive starts a line that is neither an event nor a comment.
	directive = "#: "
	// dataPerLine is how many bytes go on one line, before they are encoded.
	dataPerLine = 3 << 10
	// The limits of a header.
	maxEmbedded = 1 << 30
	maxSettings = 1 << 17
)

// Header is a trace's metadata.
type Header struct {
	Kinds  event.Kind
	Filter Filter
	// Start is the instruction count at which a restored machine's trace begins.
	Start  uint64
	Inputs []Input
	// Foreign names the emulator that wrote the file, if we did not.
	Foreign string

	version  int    // of the format
	emulator string // the commit that wrote it
	setup    setup
	size     int // of the settings and of any data that has been kept
}

// Role is the purpose of an input file in the machine.
type Role string

// The roles.
const (
	Program  Role = "program"
	Driver   Role = "driver"
	Image    Role = "image"
	ROM      Role = "rom"
	Snapshot Role = "snapshot"
)

// Input is a file that the machine was assembled from.
type Input struct {
	Role   Role
	Name   string // has no host directories; not safe to print
	SHA256 string
	data   []byte
}

func newInput(role Role, name string, data []byte) Input {
	return Input{role, name, fmt.Sprintf("%x", sha256.Sum256(data)), data}
}

// Command returns the first program's arguments, if there is one.
func (h *Header) Command() []string { return h.setup.Args }

// writer names the emulator that wrote the trace.
func (h *Header) writer() string {
	if h.version == 1 {
		return "an earlier release of aviion (" + version.FirstRelease + ")"
	}
	return fmt.Sprintf("aviion %.12s", h.emulator)
}

func (h *Header) append(t text) text {
	t = t.add(magic).add(strconv.Itoa(formatVersion)).add("\n"+directive+"emulator").word("", h.emulator)
	t = t.add("\n" + directive + "events " + KindNames(h.Kinds) + "\n")
	for _, f := range h.filters() {
		if len(*f.ranges) > 0 {
			t = t.add(directive + f.name + " " + f.ranges.format(f.verb) + "\n")
		}
	}
	for _, line := range h.setup.lines() {
		t = t.add(directive + line + "\n")
	}
	for _, in := range h.Inputs {
		t = t.add(directive+"input").word("", string(in.Role)).quoted("", in.Name).word("sha256=", in.SHA256).add("\n")
	}
	for i, in := range h.Inputs {
		t = t.data("data "+strconv.Itoa(i+1), in.data)
	}
	return text(strconv.AppendUint(t.add(directive+"start "), h.Start, 10)).add("\n")
}

// data adds as many lines of a directive as it takes to hold some bytes.
func (t text) data(start string, data []byte) text {
	for chunk := range slices.Chunk(data, dataPerLine) {
		t = text(base64.StdEncoding.AppendEncode(t.add(directive).add(start).add(" "), chunk)).add("\n")
	}
	return t
}

type filterSetting struct {
	name, verb string
	ranges     *Ranges
}

func (h *Header) filters() []filterSetting {
	return []filterSetting{{"pids", "%d", &h.Filter.PIDs}, {"addresses", "%#x", &h.Filter.Addresses}, {"counts", "%d", &h.Filter.Counts}}
}

// read parses one directive. It keeps the data of a program or a driver, which has their
// symbols, and that of any other input only if keep is set.
func (h *Header) read(name, value string, keep bool) (err error) {
	number, encoded := cutWord(value)
	i, _ := strconv.Atoi(number)
	isInput := i >= 1 && i <= len(h.Inputs)
	keep = keep || isInput && (h.Inputs[i-1].Role == Program || h.Inputs[i-1].Role == Driver)
	if name != "data" {
		h.size += len(value) + maxEmbedded/maxSettings
	} else if keep {
		h.size += len(value) / 4 * 3
	}
	if h.size > maxEmbedded {
		return errors.New("the header is larger than the limit")
	}
	switch name {
	case "emulator":
		h.emulator = value
	case "events":
		h.Kinds, err = ParseKinds(value)
	case "start":
		h.Start, err = strconv.ParseUint(value, 10, 64)
	case "input":
		var f Fields
		f, _, err = splitFields(nil, value, "role name")
		h.Inputs = append(h.Inputs, Input{Role: Role(f.Get("role")), Name: f.Text("name"), SHA256: strings.ToLower(f.Get("sha256"))})
	case "data":
		if !isInput {
			return errors.New("the data is of no input")
		} else if keep {
			h.Inputs[i-1].data, err = base64.StdEncoding.AppendDecode(h.Inputs[i-1].data, []byte(encoded))
		}
	default:
		for _, f := range h.filters() {
			if f.name == name {
				return f.ranges.Set(value)
			}
		}
		return h.setup.set(name, value)
	}
	return err
}

// lines gives each setting that is not zero, by the name in its tag. A list takes
// a line for each item.
func (s *setup) lines() (lines []string) {
	for field, v := range reflect.ValueOf(s).Elem().Fields() {
		name := field.Tag.Get("trace")
		switch list, isList := reflect.TypeAssert[[]string](v); {
		case isList:
			for _, item := range list {
				lines = append(lines, fmt.Sprintf("%s %+q", name, item))
			}
		case v.IsZero():
		case v.Kind() == reflect.String:
			lines = append(lines, fmt.Sprintf("%s %+q", name, v))
		default:
			lines = append(lines, fmt.Sprintf("%s %v", name, v))
		}
	}
	return lines
}

func (s *setup) set(name, value string) (err error) {
	for field, v := range reflect.ValueOf(s).Elem().Fields() {
		if field.Tag.Get("trace") != name {
			continue
		}
		switch to := v.Addr().Interface().(type) {
		case *[]string:
			value, err = strconv.Unquote(value)
			*to = append(*to, value)
		case *string:
			*to, err = strconv.Unquote(value)
		default:
			_, err = fmt.Sscanln(value, to)
		}
		if err != nil {
			return fmt.Errorf("the value of %s is malformed", name)
		}
		return nil
	}
	return fmt.Errorf("there is no setting %.30q", name)
}
