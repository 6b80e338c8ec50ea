package prompt

import (
	"fmt"
	"reflect"
	"strings"
	"unicode"
)

// plain turns a Result's Value into what encoding/json writes as users would like:
// names in snake case, enumerations by name, bytes in hexadecimal, and no null list.
func plain(v reflect.Value) any {
	switch v.Kind() {
	case reflect.Invalid:
		return nil
	case reflect.Pointer, reflect.Interface:
		return plain(v.Elem())
	case reflect.Struct:
		return addFields(map[string]any{}, v)
	case reflect.Slice, reflect.Array:
		if data, ok := v.Interface().([]byte); ok {
			return fmt.Sprintf("%x", data)
		}
		list := make([]any, v.Len())
		for i := range list {
			list[i] = plain(v.Index(i))
		}
		return list
	case reflect.Uint8:
		if name, ok := v.Interface().(fmt.Stringer); ok {
			return name.String()
		}
	}
	return v.Interface()
}

func addFields(object map[string]any, v reflect.Value) map[string]any {
	for i := range v.NumField() {
		if field := v.Type().Field(i); field.Anonymous {
			addFields(object, v.Field(i))
		} else if field.IsExported() {
			object[snakeCase(field.Name)] = plain(v.Field(i))
		}
	}
	return object
}

func snakeCase(name string) string {
	var text strings.Builder
	for i, r := range name {
		if i > 0 && unicode.IsUpper(r) && unicode.IsLower(rune(name[i-1])) {
			text.WriteByte('_')
		}
		text.WriteRune(unicode.ToLower(r))
	}
	return text.String()
}
