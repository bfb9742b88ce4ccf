;;;; Integers as rows of bits, in two's complement with no end to the sign.

(definline ash (integer count) (%ash integer count))
(definline lognot (integer) (%logxor integer -1))
(definline integer-length (integer) (%integer-length integer))
(definline logcount (integer) (%logcount integer))
(definline logtest (x y) (not (%eq (%logand x y) 0)))
(definline equivalent-bits (x y) (lognot (%logxor x y)))

(define-fold logand %logand (checked-integer x) -1)
(define-fold logior %logior (checked-integer x) 0)
(define-fold logxor %logxor (checked-integer x) 0)
(define-fold logeqv equivalent-bits (checked-integer x) -1)

(defun lognand (x y) (lognot (logand x y)))
(defun lognor (x y) (lognot (logior x y)))
(defun logandc1 (x y) (logand (lognot x) y))
(defun logandc2 (x y) (logand x (lognot y)))
(defun logorc1 (x y) (logior (lognot x) y))
(defun logorc2 (x y) (logior x (lognot y)))

(defun logbitp (index integer)
  (if (minusp (checked-integer index))
      (%type-error index 'unsigned-byte)
      (oddp (ash integer (- index)))))

;; The operations of BOOLE are numbered in this order.
(macrolet ((define-boole (&rest operations)
             (let ((number -1))
               `(progn
                  ,@(mapcar (lambda (operation) `(defconstant ,(first operation) ,(incf number))) operations)
                  (defun boole (operation x y)
                    (checked-integer x)
                    (checked-integer y)
                    (cond ,@(mapcar (lambda (operation) `((eql operation ,(first operation)) ,(second operation)))
                                    operations)
                          (t (%type-error operation '(mod 16)))))))))
  (define-boole (boole-clr 0) (boole-set -1) (boole-1 x) (boole-2 y) (boole-c1 (lognot x)) (boole-c2 (lognot y))
                (boole-and (logand x y)) (boole-ior (logior x y)) (boole-xor (logxor x y)) (boole-eqv (logeqv x y))
                (boole-nand (lognand x y)) (boole-nor (lognor x y)) (boole-andc1 (logandc1 x y))
                (boole-andc2 (logandc2 x y)) (boole-orc1 (logorc1 x y)) (boole-orc2 (logorc2 x y))))

;;; Bytes. A specifier is a pair of a size and a position.

(definline byte (size position) (%cons size position))
(definline byte-size (specifier) (car specifier))
(definline byte-position (specifier) (cdr specifier))

(defun byte-mask (specifier)
  (ash (1- (ash 1 (byte-size specifier))) (byte-position specifier)))

(defun mask-field (specifier integer)
  (logand integer (byte-mask specifier)))

(defun deposit-field (new specifier integer)
  (let ((mask (byte-mask specifier)))
    (logior (logand new mask) (logandc2 integer mask))))

(defun ldb (specifier integer)
  (logand (ash integer (- (byte-position specifier))) (1- (ash 1 (byte-size specifier)))))

;; A byte that is spelled out is a constant mask.
(define-compiler-macro ldb (&whole form specifier integer)
  (if (and (consp specifier) (eq (first specifier) 'byte)
           (%fixnump (second specifier)) (<= 0 (second specifier) 1024) (%fixnump (third specifier)))
      `(%logand ,(if (eql (third specifier) 0) integer `(%ash ,integer ,(- (third specifier))))
                ,(1- (ash 1 (second specifier))))
      form))

(defun ldb-test (specifier integer)
  (/= (ldb specifier integer) 0))

(defun dpb (new specifier integer)
  (deposit-field (ash new (byte-position specifier)) specifier integer))

(defun byte-place (reader writer specifier place environment)
  (multiple-value-bind (variables forms stores storing access) (get-setf-expansion place environment)
    (with-gensyms (byte new)
      (values (cons byte variables)
              (cons specifier forms)
              (list new)
              `(let ((,(first stores) (,writer ,new ,byte ,access))) ,storing ,new)
              `(,reader ,byte ,access)))))

(define-setf-expander ldb (specifier place &environment environment)
  (byte-place 'ldb 'dpb specifier place environment))

(define-setf-expander mask-field (specifier place &environment environment)
  (byte-place 'mask-field 'deposit-field specifier place environment))
