;;;; The 978 names of the package COMMON-LISP. %FINISH-LIBRARY drops these lists when it has made the package.

(defvar *standard-function-names*
  '(* + - / /= 1+ 1- < <= = > >= abort abs acons acos acosh add-method adjoin adjust-array adjustable-array-p
    allocate-instance alpha-char-p alphanumericp append apply apropos apropos-list aref arithmetic-error-operands
    arithmetic-error-operation array-dimension array-dimensions array-displacement array-element-type
    array-has-fill-pointer-p array-in-bounds-p array-rank array-row-major-index array-total-size arrayp ash asin asinh
    assoc assoc-if assoc-if-not atan atanh atom bit bit-and bit-andc1 bit-andc2 bit-eqv bit-ior bit-nand bit-nor bit-not
    bit-orc1 bit-orc2 bit-vector-p bit-xor boole both-case-p boundp break broadcast-stream-streams butlast byte
    byte-position byte-size caaaar caaadr caaar caadar caaddr caadr caar cadaar cadadr cadar caddar cadddr caddr cadr
    car cdaaar cdaadr cdaar cdadar cdaddr cdadr cdar cddaar cddadr cddar cdddar cddddr cdddr cddr cdr ceiling
    cell-error-name cerror change-class char char-code char-downcase char-equal char-greaterp char-int char-lessp
    char-name char-not-equal char-not-greaterp char-not-lessp char-upcase char/= char< char<= char= char> char>=
    character characterp cis class-name class-of clear-input clear-output close clrhash code-char coerce compile
    compile-file compile-file-pathname compiled-function-p compiler-macro-function complement complex complexp
    compute-applicable-methods compute-restarts concatenate concatenated-stream-streams conjugate cons consp constantly
    constantp continue copy-alist copy-list copy-pprint-dispatch copy-readtable copy-seq copy-structure copy-symbol
    copy-tree cos cosh count count-if count-if-not decode-float decode-universal-time delete delete-duplicates
    delete-file delete-if delete-if-not delete-package denominator deposit-field describe describe-object digit-char
    digit-char-p directory directory-namestring disassemble documentation dpb dribble echo-stream-input-stream
    echo-stream-output-stream ed eighth elt encode-universal-time endp enough-namestring ensure-directories-exist
    ensure-generic-function eq eql equal equalp error eval evenp every exp export expt fboundp fceiling fdefinition
    ffloor fifth file-author file-error-pathname file-length file-namestring file-position file-string-length
    file-write-date fill fill-pointer find find-all-symbols find-class find-if find-if-not find-method find-package
    find-restart find-symbol finish-output first float float-digits float-precision float-radix float-sign floatp floor
    fmakunbound force-output format fourth fresh-line fround ftruncate funcall function-keywords
    function-lambda-expression functionp gcd gensym gentemp get get-decoded-time get-dispatch-macro-character
    get-internal-real-time get-internal-run-time get-macro-character get-output-stream-string get-properties
    get-setf-expansion get-universal-time getf gethash graphic-char-p hash-table-count hash-table-p
    hash-table-rehash-size hash-table-rehash-threshold hash-table-size hash-table-test host-namestring identity imagpart
    import initialize-instance input-stream-p inspect integer-decode-float integer-length integerp interactive-stream-p
    intern intersection invalid-method-error invoke-debugger invoke-restart invoke-restart-interactively isqrt keywordp
    last lcm ldb ldb-test ldiff length lisp-implementation-type lisp-implementation-version list list* list-all-packages
    list-length listen listp load load-logical-pathname-translations log logand logandc1 logandc2 logbitp logcount
    logeqv logical-pathname logical-pathname-translations logior lognand lognor lognot logorc1 logorc2 logtest logxor
    long-site-name lower-case-p machine-instance machine-type machine-version macro-function macroexpand macroexpand-1
    make-array make-broadcast-stream make-concatenated-stream make-condition make-dispatch-macro-character
    make-echo-stream make-hash-table make-instance make-instances-obsolete make-list make-load-form
    make-load-form-saving-slots make-package make-pathname make-random-state make-sequence make-string
    make-string-input-stream make-string-output-stream make-symbol make-synonym-stream make-two-way-stream makunbound
    map map-into mapc mapcan mapcar mapcon maphash mapl maplist mask-field max member member-if member-if-not merge
    merge-pathnames method-combination-error method-qualifiers min minusp mismatch mod muffle-warning name-char
    namestring nbutlast nconc nintersection ninth no-applicable-method no-next-method not notany notevery nreconc
    nreverse nset-difference nset-exclusive-or nstring-capitalize nstring-downcase nstring-upcase nsublis nsubst
    nsubst-if nsubst-if-not nsubstitute nsubstitute-if nsubstitute-if-not nth nthcdr null numberp numerator nunion oddp
    open open-stream-p output-stream-p package-error-package package-name package-nicknames package-shadowing-symbols
    package-use-list package-used-by-list packagep pairlis parse-integer parse-namestring pathname pathname-device
    pathname-directory pathname-host pathname-match-p pathname-name pathname-type pathname-version pathnamep peek-char
    phase plusp position position-if position-if-not pprint pprint-dispatch pprint-fill pprint-indent pprint-linear
    pprint-newline pprint-tab pprint-tabular prin1 prin1-to-string princ princ-to-string print print-not-readable-object
    print-object probe-file proclaim provide random random-state-p rassoc rassoc-if rassoc-if-not rational rationalize
    rationalp read read-byte read-char read-char-no-hang read-delimited-list read-from-string read-line
    read-preserving-whitespace read-sequence readtable-case readtablep realp realpart reduce reinitialize-instance rem
    remhash remove remove-duplicates remove-if remove-if-not remove-method remprop rename-file rename-package replace
    require rest restart-name revappend reverse room round row-major-aref rplaca rplacd sbit scale-float schar search
    second set set-difference set-dispatch-macro-character set-exclusive-or set-macro-character set-pprint-dispatch
    set-syntax-from-char seventh shadow shadowing-import shared-initialize short-site-name signal signum
    simple-bit-vector-p simple-condition-format-arguments simple-condition-format-control simple-string-p
    simple-vector-p sin sinh sixth sleep slot-boundp slot-exists-p slot-makunbound slot-missing slot-unbound slot-value
    software-type software-version some sort special-operator-p sqrt stable-sort standard-char-p store-value
    stream-element-type stream-error-stream stream-external-format streamp string string-capitalize string-downcase
    string-equal string-greaterp string-left-trim string-lessp string-not-equal string-not-greaterp string-not-lessp
    string-right-trim string-trim string-upcase string/= string< string<= string= string> string>= stringp sublis subseq
    subsetp subst subst-if subst-if-not substitute substitute-if substitute-if-not subtypep svref sxhash symbol-function
    symbol-name symbol-package symbol-plist symbol-value symbolp synonym-stream-symbol tailp tan tanh tenth terpri third
    translate-logical-pathname translate-pathname tree-equal truename truncate two-way-stream-input-stream
    two-way-stream-output-stream type-error-datum type-error-expected-type type-of typep unbound-slot-instance unexport
    unintern union unread-char unuse-package update-instance-for-different-class update-instance-for-redefined-class
    upgraded-array-element-type upgraded-complex-part-type upper-case-p use-package use-value user-homedir-pathname
    values values-list vector vector-pop vector-push vector-push-extend vectorp warn wild-pathname-p write write-byte
    write-char write-line write-sequence write-string write-to-string y-or-n-p yes-or-no-p zerop))

(defvar *standard-macro-names*
  '(and assert call-method case ccase check-type cond ctypecase decf declaim defclass defconstant defgeneric
    define-compiler-macro define-condition define-method-combination define-modify-macro define-setf-expander
    define-symbol-macro defmacro defmethod defpackage defparameter defsetf defstruct deftype defun defvar
    destructuring-bind do do* do-all-symbols do-external-symbols do-symbols dolist dotimes ecase etypecase formatter
    handler-bind handler-case ignore-errors in-package incf lambda loop loop-finish multiple-value-bind
    multiple-value-list multiple-value-setq nth-value or pop pprint-exit-if-list-exhausted pprint-logical-block
    pprint-pop print-unreadable-object prog prog* prog1 prog2 psetf psetq push pushnew remf restart-bind restart-case
    return rotatef setf shiftf step time trace typecase unless untrace when with-accessors with-compilation-unit
    with-condition-restarts with-hash-table-iterator with-input-from-string with-open-file with-open-stream
    with-output-to-string with-package-iterator with-simple-restart with-slots with-standard-io-syntax))

;; Special operators, variables, constants, types, declarations and the words of lambda lists.
(defvar *other-standard-names*
  '(&allow-other-keys &aux &body &environment &key &optional &rest &whole ** *** *break-on-signals*
    *compile-file-pathname* *compile-file-truename* *compile-print* *compile-verbose* *debug-io* *debugger-hook*
    *default-pathname-defaults* *error-output* *features* *gensym-counter* *load-pathname* *load-print* *load-truename*
    *load-verbose* *macroexpand-hook* *modules* *package* *print-array* *print-base* *print-case* *print-circle*
    *print-escape* *print-gensym* *print-length* *print-level* *print-lines* *print-miser-width* *print-pprint-dispatch*
    *print-pretty* *print-radix* *print-readably* *print-right-margin* *query-io* *random-state* *read-base*
    *read-default-float-format* *read-eval* *read-suppress* *readtable* *standard-input* *standard-output* *terminal-io*
    *trace-output* ++ +++ // /// arithmetic-error array array-dimension-limit array-rank-limit array-total-size-limit
    base-char base-string bignum bit-vector block boole-1 boole-2 boole-and boole-andc1 boole-andc2 boole-c1 boole-c2
    boole-clr boole-eqv boole-ior boole-nand boole-nor boole-orc1 boole-orc2 boole-set boole-xor boolean
    broadcast-stream built-in-class call-arguments-limit call-next-method catch cell-error char-code-limit class
    compilation-speed compiled-function compiler-macro concatenated-stream condition control-error debug declaration
    declare division-by-zero double-float double-float-epsilon double-float-negative-epsilon dynamic-extent echo-stream
    end-of-file eval-when extended-char file-error file-stream fixnum flet floating-point-inexact
    floating-point-invalid-operation floating-point-overflow floating-point-underflow ftype function generic-function go
    hash-table if ignorable ignore inline integer internal-time-units-per-second keyword labels lambda-list-keywords
    lambda-parameters-limit least-negative-double-float least-negative-long-float least-negative-normalized-double-float
    least-negative-normalized-long-float least-negative-normalized-short-float least-negative-normalized-single-float
    least-negative-short-float least-negative-single-float least-positive-double-float least-positive-long-float
    least-positive-normalized-double-float least-positive-normalized-long-float least-positive-normalized-short-float
    least-positive-normalized-single-float least-positive-short-float least-positive-single-float let let*
    load-time-value locally long-float long-float-epsilon long-float-negative-epsilon macrolet make-method method
    method-combination most-negative-double-float most-negative-fixnum most-negative-long-float
    most-negative-short-float most-negative-single-float most-positive-double-float most-positive-fixnum
    most-positive-long-float most-positive-short-float most-positive-single-float multiple-value-call
    multiple-value-prog1 multiple-values-limit next-method-p nil notinline number optimize otherwise package
    package-error parse-error pi print-not-readable progn program-error progv quote random-state ratio reader-error
    readtable real restart return-from safety satisfies sequence serious-condition setq short-float short-float-epsilon
    short-float-negative-epsilon signed-byte simple-array simple-base-string simple-bit-vector simple-condition
    simple-error simple-string simple-type-error simple-vector simple-warning single-float single-float-epsilon
    single-float-negative-epsilon space special speed standard standard-char standard-class standard-generic-function
    standard-method standard-object storage-condition stream stream-error string-stream structure structure-class
    structure-object style-warning symbol symbol-macrolet synonym-stream t tagbody the throw two-way-stream type
    type-error unbound-slot unbound-variable undefined-function unsigned-byte unwind-protect variable warning))
