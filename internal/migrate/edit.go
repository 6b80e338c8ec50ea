package migrate

import (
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
