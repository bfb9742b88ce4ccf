;;;; FORMAT: its arguments, the choice of a directive, and the directives that print one object or move the cursor.

(defun format (destination control &rest arguments)
  (cond ((null destination)
         (with-output-to-string (stream)
           (format-to-stream stream control arguments)))
        ((eq destination t) (format-to-stream (output-stream-of nil) control arguments) nil)
        ((streamp destination) (format-to-stream destination control arguments) nil)
        ((and (stringp destination) (array-has-fill-pointer-p destination))
         (with-output-to-string (stream destination)
           (format-to-stream stream control arguments))
         nil)
        (t (%type-error destination '(or boolean stream (and string (satisfies array-has-fill-pointer-p)))))))

;; A constant control string is parsed when its call is first run, and is then not looked up again.
(defstruct (format-site (:copier nil) (:constructor make-format-site (control)))
  control
  (items nil))

(define-compiler-macro format (&whole form destination control &rest arguments)
  (if (simple-string-p control) `(format ,destination ',(make-format-site control) ,@arguments) form))

(defmacro formatter (control)
  (check-format-control control)
  (control-items control)
  `(lambda (stream &rest arguments)
     (format-to-stream (output-stream-of stream) ,control arguments)))

(defun check-format-control (control)
  (unless (stringp control)
    (%type-error control '(or string function))))

;; Gives the arguments that were not used.
(defun format-to-stream (stream control arguments)
  (cond ((format-site-p control)
         (format-simple-items (or (format-site-items control)
                                  (setf (format-site-items control) (control-items (format-site-control control))))
                              stream arguments))
        ((functionp control) (apply control stream arguments))
        (t (check-format-control control)
           (format-simple-items (control-items control) stream arguments))))

;; Most control strings have only the plainest directives, which need no cursor over the arguments.
(defun format-simple-items (items stream arguments)
  (let ((rest arguments))
    (loop while items
          do (let* ((item (first items))
                    (char (and (directive-p item)
                               (not (or (directive-parameters item) (directive-colon item) (directive-at-sign item)))
                               (directive-char item))))
               (cond ((%vectorp item) (put-text item stream))
                     ((eql char #\%) (put-char #\Newline stream))
                     ((and rest (eql char #\A)) (output-without-escapes (pop rest) stream))
                     ((and rest (eql char #\S)) (output-with-escapes (pop rest) stream))
                     ((and rest (eql char #\D) (integerp (first rest)))
                      (put-text (integer-to-string (pop rest) 10) stream))
                     (t (let ((cursor (make-format-cursor arguments rest)))
                          (format-items items stream cursor)
                          (return-from format-simple-items (format-cursor-rest cursor))))))
             (pop items))
    rest))

;;; Arguments

(defstruct (format-cursor (:copier nil) (:predicate nil) (:constructor make-format-cursor (all rest)))
  all
  rest
  ;; In ~:{, the cursor over the sublists, which ~:^ looks at.
  (outer nil)
  ;; In a logical block, a function to call with the rest before an argument is taken. It may leave the block.
  (guard nil))

(defun next-format-argument (cursor directive)
  (unless (format-cursor-rest cursor)
    (directive-error directive "No more arguments."))
  (when (format-cursor-guard cursor)
    (funcall (format-cursor-guard cursor) (format-cursor-rest cursor)))
  (pop (format-cursor-rest cursor)))

(defun format-parameter-value (parameter cursor directive)
  (case parameter
    (:argument (next-format-argument cursor directive))
    (:count (length (format-cursor-rest cursor)))
    (t parameter)))

;; Binds each (variable default) to a parameter of DIRECTIVE, and COLON and AT-SIGN to its modifiers.
(defmacro with-format-parameters (bindings (directive cursor) &body body)
  (with-gensyms (parameters)
    `(let* ((,parameters (directive-parameters ,directive))
            ,@(loop for (variable default) in bindings
                    collect `(,variable (or (and ,parameters
                                                 (format-parameter-value (pop ,parameters) ,cursor ,directive))
                                            ,default)))
            (colon (directive-colon ,directive))
            (at-sign (directive-at-sign ,directive)))
       (declare (ignorable colon at-sign))
       ,@body)))

;; Defines the function for a directive. Its body sees DIRECTIVE, STREAM, CURSOR, COLON and AT-SIGN.
(defmacro define-directive (name parameters &body body)
  `(defun ,name (directive stream cursor)
     (declare (ignorable stream))
     (with-format-parameters ,parameters (directive cursor)
       ,@body)))

;;; The choice of a directive

;; Gives NIL, or :STEP if ~^ ended the items early, or :ITERATION if ~:^ did.
(defun format-items (items stream cursor)
  (dolist (item items)
    (if (%vectorp item)
        (put-text item stream)
        (let ((escape (format-directive item stream cursor)))
          (when escape
            (return escape))))))

(defun format-directive (directive stream cursor)
  (case (directive-char directive)
    (#\^ (format-escape directive stream cursor))
    (#\[ (format-conditional directive stream cursor))
    (#\( (format-case-conversion directive stream cursor))
    (t (funcall (directive-function directive) directive stream cursor)
       nil)))

(defun directive-function (directive)
  (case (directive-char directive)
    ((#\A #\S) #'format-object)
    ((#\% #\| #\~) #'format-repeated-char)
    ((#\D #\B #\O #\X) #'format-integer)
    (#\{ #'format-iteration)
    (#\& #'format-fresh-line)
    (#\F #'format-fixed-float)
    (#\C #'format-character)
    (#\T #'format-tabulate)
    (#\$ #'format-monetary-float)
    (#\R #'format-radix)
    (#\P #'format-plural)
    (#\* #'format-go-to)
    (#\? #'format-indirection)
    ((#\E #\G) #'format-exponential-or-general-float)
    (#\< (if (logical-block-directive-p directive) #'format-logical-block #'format-justification))
    (#\W #'format-write)
    (#\_ #'format-conditional-newline)
    (#\I #'format-indent)
    (#\/ #'format-call)))

;;; Objects

(define-directive format-object ((width 0) (step 1) (least-padding 0) (pad #\Space))
  (let ((object (next-format-argument cursor directive)))
    (flet ((output (stream)
             (cond ((and colon (null object)) (put-text "()" stream))
                   ((eql (directive-char directive) #\A) (output-without-escapes object stream))
                   (t (output-with-escapes object stream)))))
      (if (directive-parameters directive)
          (write-padded-field (with-output-to-string (buffer) (output buffer))
                              stream width step least-padding pad at-sign)
          (output stream)))))

(defun write-padded-field (string stream width step least-padding pad pad-left)
  (let* ((least-padding (max least-padding 0))
         (missing (- width (length string) least-padding))
         (padding (+ least-padding (cond ((<= missing 0) 0)
                                         ((eql step 1) missing)
                                         (t (* step (ceiling missing step)))))))
    (when pad-left
      (write-repeated-char pad padding stream))
    (write-string string stream)
    (unless pad-left
      (write-repeated-char pad padding stream))))

(define-directive format-write ()
  (let ((*print-pretty* (or colon *print-pretty*))
        (*print-level* (and (not at-sign) *print-level*))
        (*print-length* (and (not at-sign) *print-length*)))
    (output-object (next-format-argument cursor directive) stream)))

(define-directive format-character ()
  (let ((char (next-format-argument cursor directive)))
    (cond ((not (characterp char)) (%type-error char 'character))
          (colon (write-character-name char stream))
          (at-sign (output-with-escapes char stream))
          (t (put-char char stream)))))

(define-directive format-plural ()
  (when colon
    (move-format-cursor cursor (1- (format-cursor-index cursor)) directive))
  (let ((singular (eql (next-format-argument cursor directive) 1)))
    (write-string (if at-sign (if singular "y" "ies") (if singular "" "s")) stream)))

(define-directive format-call ()
  (let* ((name (directive-name directive))
         (marker (position #\: name))
         (symbol (if marker
                     (intern (string-left-trim ":" (subseq name marker)) (subseq name 0 marker))
                     (intern name "COMMON-LISP-USER")))
         (parameters (loop for parameter in (directive-parameters directive)
                           collect (format-parameter-value parameter cursor directive))))
    (apply symbol stream (next-format-argument cursor directive) colon at-sign parameters)))

;;; Lines and columns

(define-directive format-repeated-char ((count 1))
  (write-repeated-char (case (directive-char directive) (#\% #\Newline) (#\| (code-char 12)) (t #\~)) count stream))

(define-directive format-fresh-line ((count 1))
  (when (plusp count)
    (fresh-line stream)
    (write-repeated-char #\Newline (1- count) stream)))

(define-directive format-tabulate ((amount 1) (step 1))
  (let ((printer (pretty-printer-of stream))
        (column (stream-column stream)))
    (cond (colon (pprint-tab (if at-sign :section-relative :section) amount step stream))
          (printer (add-tab-mark printer (if at-sign :line-relative :line) amount step))
          (column (write-repeated-char #\Space (tabulation-size column amount step at-sign) stream))
          (t (write-repeated-char #\Space (if at-sign amount 2) stream)))))

(define-directive format-conditional-newline ()
  (pprint-newline (if colon (if at-sign :mandatory :fill) (if at-sign :miser :linear)) stream))

(define-directive format-indent ((amount 0))
  (pprint-indent (if colon :current :block) amount stream))

;;; Moving among the arguments

(defun format-cursor-index (cursor)
  (loop for tail = (format-cursor-all cursor) then (rest tail)
        until (eq tail (format-cursor-rest cursor))
        count t))

(defun move-format-cursor (cursor index directive)
  (unless (<= 0 index (length (format-cursor-all cursor)))
    (directive-error directive "There is no argument number ~D." index))
  (setf (format-cursor-rest cursor) (nthcdr index (format-cursor-all cursor))))

(define-directive format-go-to ((count nil))
  (cond ((and colon at-sign) (directive-error directive "This directive cannot have both modifiers."))
        (at-sign (move-format-cursor cursor (or count 0) directive))
        (colon (move-format-cursor cursor (- (format-cursor-index cursor) (or count 1)) directive))
        (t (dotimes (i (or count 1))
             (next-format-argument cursor directive)))))
