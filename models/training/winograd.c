// 3x3 convolutions and their gradients by Winograd's F(m x m, 3 x 3), for m = 3 and 6:
//   Y = At [U . (Bt X B)] A.
// Pictures are channels-last, with channels a multiple of 16 and sides a multiple of m.
#include <stddef.h>

#ifdef __AVX512F__
#define LANES 16
#else
#define LANES 8
#endif
#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 8") for
#define AT(pointer) (*(Vector *)(pointer))

typedef float Vector __attribute__((vector_size(4 * LANES), aligned(4)));
typedef int Mask __attribute__((vector_size(4 * LANES)));
typedef const float Matrix[8][8];
typedef struct { int pictures, height, width, inputs, outputs, tile, chunk; } Shape;

// Interpolation at 0, 1, -1, 2 and infinity; then also at -2, 1/2 and -1/2.
static Matrix BT3 = {{2, -1, -2, 1}, {0, -2, -1, 1}, {0, 2, -3, 1}, {0, -1, 0, 1}, {0, 2, -1, -2, 1}};
static Matrix AT3 = {{1, 1, 1, 1}, {0, 1, -1, 2}, {0, 1, 1, 4, 1}};
static Matrix BT6 = {
  {1, 0, -5.25, 0, 5.25, 0, -1},    {0, 1, 1, -4.25, -4.25, 1, 1},    {0, -1, 1, 4.25, -4.25, -1, 1},
  {0, .5, .25, -2.5, -1.25, 2, 1},  {0, -.5, .25, 2.5, -1.25, -2, 1}, {0, 2, 4, -2.5, -5, .5, 1},
  {0, -2, 4, 2.5, -5, -.5, 1},      {0, -1, 0, 5.25, 0, -5.25, 0, 1},
};
static Matrix AT6 = {
  {1, 1, 1, 1, 1, 1, 1},        {0, 1, -1, 2, -2, .5, -.5},    {0, 1, 1, 4, 4, .25, .25},
  {0, 1, -1, 8, -8, .125, -.125}, {0, 1, 1, 16, 16, .0625, .0625}, {0, 1, -1, 32, -32, .03125, -.03125, 1},
};

// out = M in, or its transpose. Unrolling lets the compiler drop the zeros and ones.
INLINE void apply(Matrix matrix, int transposed, int rows, int columns, const Vector *in, Vector *out) {
  UNROLLED(int i = 0; i < rows; i++) {
    Vector sum = {0};
    UNROLLED(int j = 0; j < columns; j++) sum += (transposed ? matrix[j][i] : matrix[i][j]) * in[j];
    out[i] = sum;
  }
}

// Transforms both axes of a tile, reading LOAD at row i, column j and handing each `value` to STORE.
#define TRANSFORM(matrix, transposed, rows, columns, LOAD, STORE) { \
    Vector half[8][8], line[8], done[8]; \
    for (int j = 0; j < columns; j++) { \
      UNROLLED(int i = 0; i < columns; i++) line[i] = LOAD; \
      apply(matrix, transposed, rows, columns, line, done); \
      UNROLLED(int i = 0; i < rows; i++) half[i][j] = done[i]; \
    } \
    for (int i = 0; i < rows; i++) { \
      apply(matrix, transposed, rows, columns, half[i], done); \
      UNROLLED(int j = 0; j < rows; j++) { Vector value = done[j]; STORE; } \
    } \
  }

INLINE void block(int rows, int vectors, int depth, int n, const float *a, int down, int across, const float *b,
                  float *c, int add, const float *next) {
  Vector sums[6][2];
  UNROLLED(int i = 0; i < rows; i++) UNROLLED(int j = 0; j < vectors; j++)
    sums[i][j] = add ? AT(c + i * n + j * LANES) : (Vector){0};
  _Pragma("GCC unroll 2") for (int k = 0; k < depth; k++, a += across, b += n) {
    __builtin_prefetch(next + k * 16, 0, 2);
    UNROLLED(int i = 0; i < rows; i++) UNROLLED(int j = 0; j < vectors; j++)
      sums[i][j] += a[(ptrdiff_t)i * down] * AT(b + j * LANES);
  }
  UNROLLED(int i = 0; i < rows; i++) UNROLLED(int j = 0; j < vectors; j++) AT(c + i * n + j * LANES) = sums[i][j];
}

// c = a b, or c += a b; a has m rows and any strides.
static void multiply(int m, int depth, int n, const float *a, int down, int across, const float *b, float *c, int add) {
  // The filters, or their gradient, come from main memory: fetch the next point's meanwhile.
  const float *next = add ? c + m * n : b + depth * n, *end = next + (add ? m : depth) * n;
#define BLOCKS(rows, vectors, condition) \
  for (; condition; i += rows) block(rows, vectors, depth, n, a + i * down, down, across, b + j, c + i * n + j, add, next), \
    next += next + 16 * depth < end ? 16 * depth : 0
  for (int j = 0, i = 0; j < n; j += 2 * LANES, i = 0) {
    if (n - j == LANES) {
      BLOCKS(6, 1, m - i >= 6); BLOCKS(1, 1, i < m);
    } else {
      BLOCKS(6, 2, m - i >= 6 && m - i != 8); BLOCKS(4, 2, m - i >= 4); BLOCKS(3, 2, m - i >= 3); BLOCKS(1, 2, i < m);
    }
  }
}

// A tile touches more streams than the processor's own prefetcher follows.
INLINE float *ahead(float *p) { return __builtin_prefetch(p + 32), p; }

// Visits `channels` of each tile of the chunk. A slot holds one interpolation point of all those tiles.
#define EACH_TILE(channels) \
  for (int t = 0; t < count; t++) \
    for (int row = (first + t) / (s.width / m) * m, picture = row / s.height, y = row % s.height, \
             x = (first + t) % (s.width / m) * m, c = 0, C = channels; c < C; c += LANES)
#define PIXEL(i, j) (((ptrdiff_t)(row + (i)) * s.width + x + (j)) * C + c)
#define INSIDE ((unsigned)(y + i - 1) < (unsigned)s.height && (unsigned)(x + j - 1) < (unsigned)s.width)
#define SLOT(base) AT(ahead(base + (i * (m + 2) + j) * slot + t * C + c))
#define EACH_CHUNK \
  const int points = (m + 2) * (m + 2), tiles = s.pictures * (s.height / m) * (s.width / m); \
  const ptrdiff_t slot = s.chunk * (s.inputs > s.outputs ? s.inputs : s.outputs) + 16; \
  for (int first = 0, count; (count = tiles - first < s.chunk ? tiles - first : s.chunk) > 0; first += count)
#define SPREAD_INPUT(to) EACH_TILE(s.inputs) \
  TRANSFORM(bt, 0, m + 2, m + 2, INSIDE ? AT(in + PIXEL(i - 1, j - 1)) : (Vector){0}, SLOT(to) = value)

INLINE Vector where_positive(Vector test, Vector value) { return (Vector)((test > 0) & (Mask)value); }

INLINE void forward_by(int m, Matrix bt, Matrix at, Shape s, const float *in, const float *filters, const float *shift,
                       const float *skip, float *out, float *scratch) {
  EACH_CHUNK {
    SPREAD_INPUT(scratch + slot)
    // Each product overwrites the slot before its own, which keeps the chunk in cache.
    for (int p = 0; p < points; p++)
      multiply(count, s.inputs, s.outputs, scratch + (p + 1) * slot, s.inputs, 1, filters + p * s.inputs * s.outputs,
               scratch + p * slot, 0);
    EACH_TILE(s.outputs) TRANSFORM(at, 0, m, m + 2, SLOT(scratch), {
      if (shift) value += AT(shift + picture * C + c);
      if (shift) value = where_positive(value, value);
      AT(out + PIXEL(i, j)) = skip ? value + AT(skip + PIXEL(i, j)) : value;
    })
  }
}

INLINE void backward_by(int m, Matrix bt, Matrix at, Shape s, const float *in, const float *transposed_filters,
                        const float *d_out, float *d_in, float *d_filters, float *scratch) {
  EACH_CHUNK {
    float *d_products = scratch + points * slot;
    SPREAD_INPUT(scratch)
    EACH_TILE(s.outputs) TRANSFORM(at, 1, m + 2, m, AT(d_out + PIXEL(i, j)), SLOT(d_products) = value)
    for (int p = 0, size = s.inputs * s.outputs; p < points; p++) {
      float *spread = scratch + p * slot, *d = d_products + p * slot;
      multiply(s.inputs, count, s.outputs, spread, 1, s.inputs, d, d_filters + p * size, 1);
      multiply(count, s.outputs, s.inputs, d, s.outputs, 1, transposed_filters + p * size, spread, 0);
    }
    EACH_TILE(s.inputs) TRANSFORM(bt, 1, m + 2, m + 2, SLOT(scratch), if (INSIDE) AT(d_in + PIXEL(i - 1, j - 1)) += value)
  }
}

// out = conv(in), then relu(out + shift) if there is a shift, then out + skip if there is a skip.
void forward(Shape *s, const float *in, const float *filters, const float *shift, const float *skip, float *out,
             float *scratch) {
  if (s->tile == 6) forward_by(6, BT6, AT6, *s, in, filters, shift, skip, out, scratch);
  else forward_by(3, BT3, AT3, *s, in, filters, shift, skip, out, scratch);
}

// Adds the plain convolution's gradients to d_in and d_filters.
void backward(Shape *s, const float *in, const float *transposed_filters, const float *d_out, float *d_in,
              float *d_filters, float *scratch) {
  if (s->tile == 6) backward_by(6, BT6, AT6, *s, in, transposed_filters, d_out, d_in, d_filters, scratch);
  else backward_by(3, BT3, AT3, *s, in, transposed_filters, d_out, d_in, d_filters, scratch);
}

// Takes d_out back through relu(. + shift) in place, and adds its sum over each picture to d_shift.
void gate(Shape *s, const float *out, float *d_out, float *d_shift) {
  for (int picture = 0; picture < s->pictures; picture++, d_shift += s->outputs)
    for (int pixel = 0; pixel < s->height * s->width; pixel++, out += s->outputs, d_out += s->outputs)
      for (int c = 0; c < s->outputs; c += LANES) AT(d_shift + c) += AT(d_out + c) = where_positive(AT(out + c), AT(d_out + c));
}
