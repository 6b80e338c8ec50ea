package migrate

import (
	"maps"
	"strings"

	"aviion/internal/state"
)

// fields returns the struct that a value is, or points to. It is nil for a nil pointer.
func fields(v state.Value) state.Struct {
	switch v := v.(type) {
	case nil:
		return nil
	case *state.Pointer:
		if v == nil {
			return nil
		}
		return v.To.(state.Struct)
	default:
		return v.(state.Struct)
	}
}

// walk replaces each value in a tree with what visit returns for it.
func walk(tree state.Tree, visit func(state.Value) state.Value) {
	var queue []*state.Pointer
	seen := map[*state.Pointer]bool{}
	var descend func(state.Value) state.Value
	descend = func(v state.Value) state.Value {
		switch v := v.(type) {
		case *state.Pointer:
			if !seen[v] {
				seen[v], queue = true, append(queue, v)
			}
		case state.List:
			for i := range v {
				v[i] = descend(v[i])
			}
		case state.Map:
			for i := range v {
				v[i].Value = descend(v[i].Value)
			}
		case state.Struct:
			for name := range v {
				v[name] = descend(v[name])
			}
		case state.Boxed:
			return visit(state.Boxed{Type: v.Type, Value: descend(v.Value)})
		}
		return visit(v)
	}
	for _, root := range tree {
		descend(root)
	}
	for i := 0; i < len(queue); i++ {
		queue[i].To = descend(queue[i].To)
	}
}

// constant returns the name of a number, given the names in order from 0.
func constant(v state.Value, names ...string) state.Text { return state.Text(names[v.(state.Uint)]) }

// flags returns the names of the bits in a number, given the names from the lowest bit up.
func flags(v state.Value, names ...string) state.Text {
	var set []string
	for i, name := range names {
		if v.(state.Uint)>>i&1 != 0 {
			set = append(set, name)
		}
	}
	return state.Text(strings.Join(set, "|"))
}

// list, entries and pointer take a nil Value for an empty one of their kind.
func list(v state.Value) state.List {
	l, _ := v.(state.List)
	return l
}

func entries(v state.Value) state.Map {
	m, _ := v.(state.Map)
	return m
}

func pointer(v state.Value) *state.Pointer {
	p, _ := v.(*state.Pointer)
	return p
}

func number(v state.Value) state.Uint { return v.(state.Uint) }
func text(v state.Value) string       { return string(v.(state.Text)) }

func boolean(b bool) state.Uint {
	if b {
		return 1
	}
	return 0
}

// pick returns some fields of a struct. Each word of names is "old:new", or one name for both.
func pick(from state.Value, names string) state.Struct {
	picked, all := state.Struct{}, fields(from)
	for name := range strings.FieldsSeq(names) {
		old, renamed, ok := strings.Cut(name, ":")
		if !ok {
			renamed = old
		}
		if value, present := all[old]; present {
			picked[renamed] = value
		}
	}
	return picked
}

// with adds fields to a struct.
func with(s, more state.Struct) state.Struct {
	maps.Copy(s, more)
	return s
}

// each converts the elements of a slice or an array, or the values of a map.
func each(v state.Value, convert func(state.Value) state.Value) state.Value {
	for i, element := range list(v) {
		list(v)[i] = convert(element)
	}
	for i, entry := range entries(v) {
		entries(v)[i].Value = convert(entry.Value)
	}
	return v
}

// eachPick is each for a conversion that pick can make.
func eachPick(v state.Value, names string) state.Value {
	return each(v, func(v state.Value) state.Value { return pick(v, names) })
}
