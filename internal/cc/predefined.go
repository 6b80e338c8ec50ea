package cc

// macros are defined for every source. They are those of GCC 3.3 for the 88100.
const macros = `
#define __aviion__ 1
#define __m88k__ 1
#define __m88000__ 1
#define __m88100__ 1
#define __ELF__ 1
#define __STDC__ 1
#define __STDC_HOSTED__ 1
#define __STDC_VERSION__ 199901L
#define __STDC_NO_COMPLEX__ 1
#define __ORDER_LITTLE_ENDIAN__ 1234
#define __ORDER_BIG_ENDIAN__ 4321
#define __BYTE_ORDER__ __ORDER_BIG_ENDIAN__
#define __BIG_ENDIAN__ 1
#define __SIZE_TYPE__ unsigned int
#define __PTRDIFF_TYPE__ int
#define __WCHAR_TYPE__ long
#define __WINT_TYPE__ unsigned int
#define __CHAR_BIT__ 8
#define __SCHAR_MAX__ 127
#define __SHRT_MAX__ 32767
#define __INT_MAX__ 2147483647
#define __LONG_MAX__ 2147483647L
#define __LONG_LONG_MAX__ 9223372036854775807LL
#define __USER_LABEL_PREFIX__
#define __REGISTER_PREFIX__ %
`

// declarations come before every source that is compiled. The front end needs the
// first four, and package lower knows the built-in functions by name.
const declarations = `
extern int __predefined_declarator;
typedef __SIZE_TYPE__ __predefined_size_t;
typedef __WCHAR_TYPE__ __predefined_wchar_t;
typedef __PTRDIFF_TYPE__ __predefined_ptrdiff_t;

#define __extension__
#define __const__ const
#define __FUNCTION__ __func__
#define __PRETTY_FUNCTION__ __func__
#define __builtin_offsetof(type, member) ((__SIZE_TYPE__)&((type *)0)->member)
#define __builtin_isunordered(a, b) ({ double __x = (a), __y = (b); __x != __x || __y != __y; })
#define __builtin_islessgreater(a, b) ({ double __x = (a), __y = (b); __x < __y || __x > __y; })
#define __builtin_isless(a, b) ((a) < (b))
#define __builtin_islessequal(a, b) ((a) <= (b))
#define __builtin_isgreater(a, b) ((a) > (b))
#define __builtin_isgreaterequal(a, b) ((a) >= (b))

typedef struct { int __va_arg, *__va_stk, *__va_reg; } __builtin_va_list;
void __builtin_start_arguments(__builtin_va_list *);
void *__builtin_next_argument(__builtin_va_list *, void *);
#define __builtin_va_start(list, last) __builtin_start_arguments(&(list))
#define __builtin_stdarg_start(list, last) __builtin_start_arguments(&(list))
#define __builtin_varargs_start(list) __builtin_start_arguments(&(list))
#define __builtin_va_arg(list, type) (*(__typeof__(&(type){}))__builtin_next_argument(&(list), &(type){}))
#define __builtin_va_copy(to, from) ((void)((to) = (from)))
#define __builtin_va_end(list) ((void)&(list))

void *__builtin_alloca(__SIZE_TYPE__), *__builtin_memcpy(), *__builtin_memmove(), *__builtin_memset(), *__builtin_malloc();
char *__builtin_strcpy(), *__builtin_strncpy(), *__builtin_strcat(), *__builtin_strncat(), *__builtin_strchr(), *__builtin_strrchr(), *__builtin_strstr();
char *__builtin_strpbrk(), *__builtin_index(), *__builtin_rindex();
int __builtin_fputs(), __builtin_fputc(), __builtin_fprintf(), __builtin_sprintf();
int __builtin_memcmp(), __builtin_strcmp(), __builtin_strncmp(), __builtin_abs(int), __builtin_ffs(int), __builtin_printf(), __builtin_puts(), __builtin_putchar();
long __builtin_expect(long, long), __builtin_labs(long);
long long __builtin_llabs(long long), __builtin_imaxabs(long long);
__SIZE_TYPE__ __builtin_strlen(), __builtin_strspn(), __builtin_strcspn(), __builtin_fwrite();
void __builtin_abort(void), __builtin_exit(int), __builtin_free(), __builtin_bzero(), __builtin_bcopy();
double __builtin_inf(void), __builtin_huge_val(void), __builtin_nan(const char *), __builtin_fabs(double), __builtin_sqrt(double);
float __builtin_inff(void), __builtin_huge_valf(void), __builtin_nanf(const char *), __builtin_fabsf(float);
long double __builtin_infl(void), __builtin_huge_vall(void), __builtin_nanl(const char *), __builtin_fabsl(long double);
`
