// The bundler gives a file of LISP as its text.

declare module "*.lisp" {
  const text: string;
  export default text;
}

declare module "*.mexpr" {
  const text: string;
  export default text;
}

declare module "*.deck" {
  const text: string;
  export default text;
}
