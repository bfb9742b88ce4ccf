;;;; Integers as rows of bits, and bytes within them.

(definline lognot (x) (%logxor x -1))
(definline logandc1 (x y) (%logand (lognot x) y))
(definline logandc2 (x y) (%logand x (lognot y)))
(definline logorc1 (x y) (%logior (lognot x) y))
(definline logorc2 (x y) (%logior x (lognot y)))
(definline lognand (x y) (lognot (%logand x y)))
(definline lognor (x y) (lognot (%logior x y)))
(definline agreeing-bits (x y) (lognot (%logxor x y)))

;; Its compiler macro is in the file on machine words.
(define-folding-function logand %logand checked-integer -1)
(define-fold logior %logior checked-integer 0)
(define-fold logxor %logxor checked-integer 0)
(define-fold logeqv agreeing-bits checked-integer -1)

(definline ash (integer count) (%ash integer count))
(definline integer-length (integer) (%integer-length integer))
(definline logcount (integer) (%logcount integer))
(definline logtest (x y) (not (%eq (%logand x y) 0)))

(definline logbitp (index integer)
  (oddp (%ash integer (%subtract 0 (checked-natural index)))))

(macrolet ((define-boole (&rest operations)
             `(progn
                ,@(loop for (name) in operations for code from 0 collect `(defconstant ,name ,code))
                (defun boole (operation x y)
                  (checked-integer x)
                  (checked-integer y)
                  (case operation
                    ,@(loop for (nil form) in operations for code from 0 collect (list code form))
                    (t (%type-error operation '(integer 0 15))))))))
  (define-boole
    (boole-clr 0) (boole-set -1) (boole-1 x) (boole-2 y) (boole-c1 (lognot x)) (boole-c2 (lognot y))
    (boole-and (logand x y)) (boole-ior (logior x y)) (boole-xor (logxor x y)) (boole-eqv (logeqv x y))
    (boole-nand (lognand x y)) (boole-nor (lognor x y)) (boole-andc1 (logandc1 x y)) (boole-andc2 (logandc2 x y))
    (boole-orc1 (logorc1 x y)) (boole-orc2 (logorc2 x y))))

;;; Bytes. A specifier is a cons of the size and the position.

(defun byte (size position)
  (cons (checked-natural size) (checked-natural position)))

(definline byte-size (specifier) (car specifier))
(definline byte-position (specifier) (cdr specifier))

(definline low-bits-mask (size)
  (1- (%ash 1 (checked-natural size))))

(definline byte-at (size position integer)
  (%logand (%ash integer (%subtract 0 (checked-natural position))) (low-bits-mask size)))

;; INTEGER, with the bits of NEW wherever MASK has one.
(definline merged-bits (new mask integer)
  (%logior (%logand new mask) (logandc2 integer mask)))

(definline with-byte-at (new size position integer)
  (merged-bits (%ash new (checked-natural position)) (%ash (low-bits-mask size) position) integer))

(defun byte-mask (specifier)
  (ash (low-bits-mask (byte-size specifier)) (byte-position specifier)))

(defun ldb (specifier integer)
  (byte-at (byte-size specifier) (byte-position specifier) integer))

(defun dpb (new specifier integer)
  (with-byte-at new (byte-size specifier) (byte-position specifier) integer))

(defun ldb-test (specifier integer)
  (logtest (byte-mask specifier) integer))

(defun mask-field (specifier integer)
  (logand (byte-mask specifier) integer))

(defun deposit-field (new specifier integer)
  (merged-bits new (byte-mask specifier) integer))

;;; A call of BYTE in place makes no specifier, and one with literal arguments is a constant mask.

(defun byte-call-p (form)
  (and (consp form) (eq (car form) 'byte) (proper-list-p form) (= (length form) 3)))

(defun literal-byte-p (form)
  (and (byte-call-p form) (typep (second form) '(integer 0 128)) (typep (third form) '(integer 0 128))))

(define-compiler-macro ldb (&whole form specifier integer)
  (cond ((literal-byte-p specifier)
         (destructuring-bind (size position) (cdr specifier)
           `(logand ,(if (zerop position) integer `(ash ,integer ,(- position))) ,(low-bits-mask size))))
        ((byte-call-p specifier) `(byte-at ,@(cdr specifier) ,integer))
        (t form)))

(define-compiler-macro dpb (&whole form new specifier integer)
  (cond ((literal-byte-p specifier)
         (destructuring-bind (size position) (cdr specifier)
           `(%logior (%ash (%logand ,new ,(low-bits-mask size)) ,position)
                     (%logand ,integer ,(lognot (byte-mask (byte size position)))))))
        ((byte-call-p specifier) `(with-byte-at ,new ,@(cdr specifier) ,integer))
        (t form)))

;; The temporaries and the forms that evaluate the specifier FORM once, and a form for it after that.
(defun byte-specifier-expansion (form)
  (with-gensyms (specifier size position)
    (cond ((literal-byte-p form) (values '() '() form))
          ((byte-call-p form) (values (list size position) (cdr form) `(byte ,size ,position)))
          (t (values (list specifier) (list form) specifier)))))

;; The setf expansion of (READER specifier place), where the function WRITER gives the changed integer.
(defun byte-place-expansion (reader writer specifier place environment)
  (multiple-value-bind (byte-temporaries byte-forms byte) (byte-specifier-expansion specifier)
    (multiple-value-bind (temporaries forms stores store-form access-form) (get-setf-expansion place environment)
      (with-gensyms (new)
        (values (append byte-temporaries temporaries)
                (append byte-forms forms)
                (list new)
                `(multiple-value-bind ,stores (,writer ,new ,byte ,access-form) ,store-form ,new)
                `(,reader ,byte ,access-form))))))

(define-setf-expander ldb (specifier place &environment environment)
  (byte-place-expansion 'ldb 'dpb specifier place environment))

(define-setf-expander mask-field (specifier place &environment environment)
  (byte-place-expansion 'mask-field 'deposit-field specifier place environment))
