// The part of Vue that the pages use. They call render functions and never compile a template,
// so they need no build step, and the content security policy can forbid eval.

export const {
  createApp,
  nextTick,
  onBeforeUnmount,
  onMounted,
  reactive,
  ref,
  shallowReactive,
  shallowRef,
  useId,
  watch,
} = Vue;

// Text only ever becomes a text node, so markup in it stays text.
export function el(tag, properties, ...children) {
  return Vue.h(tag, properties, children.flat(3));
}

// Gives a function from the component's properties to its element. `setup` returns what draws it.
export function component(props, setup) {
  const definition = { props, setup };
  return (given) => Vue.h(definition, given);
}
