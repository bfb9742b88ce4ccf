;;;; Turns a control string of FORMAT into a list of items, each a string or a directive.

(defstruct (directive (:copier nil) (:constructor make-directive (char colon at-sign parameters control position)))
  char
  colon
  at-sign
  ;; Each is an integer, a character, NIL, :ARGUMENT for V or :COUNT for #.
  parameters
  control
  position
  ;; For a directive that brackets others: the lists of items, the ~; directives between them, and the closing one.
  (clauses nil)
  (separators nil)
  (closer nil)
  ;; For ~/, the name of the function.
  (name nil))

(define-condition format-error (simple-error) ())

(defun control-string-error (control position message arguments)
  (error 'format-error :format-control "error in FORMAT: ~?~%  ~A~%  ~v@T^"
                       :format-arguments (list message arguments control position)))

(defun directive-error (directive message &rest arguments)
  (control-string-error (directive-control directive) (directive-position directive) message arguments))

;;; A program may change a string, so parsed strings are found by their characters, and the table keeps a copy. It
;;; starts afresh when it is full, since some programs make a new control string for each call.

(defvar *parsed-controls* nil)

(defun control-items (control)
  (let ((string (simple-string-of control)))
    (or (and *parsed-controls* (%table-get *parsed-controls* string nil))
        (let* ((copy (copy-seq string))
               (items (parse-control-string copy)))
          (when (or (null *parsed-controls*) (> (%table-count *parsed-controls*) 1000))
            (setq *parsed-controls* (%make-table 2)))
          (%table-put *parsed-controls* copy items)
          items))))

(defun parse-control-string (control)
  (multiple-value-bind (items stray) (nest-format-items (scan-control-string control))
    (when stray
      (directive-error (first stray) "This directive has no bracket to belong to."))
    (check-justification-mix items)
    items))

;;; Scanning

(defun scan-control-string (control)
  (let ((items nil)
        (start 0)
        (end (length control)))
    (loop (let ((tilde (or (position #\~ control :start start) end)))
            (when (< start tilde)
              (push (subseq control start tilde) items))
            (when (= tilde end)
              (return (nreverse items)))
            (multiple-value-bind (directive next) (scan-directive control (1+ tilde))
              (setq start next)
              (cond ((char/= (directive-char directive) #\Newline) (push directive items))
                    ;; An empty string is kept, since an empty body means something else to ~{.
                    (t (push (if (directive-at-sign directive) (string #\Newline) "") items)
                       (unless (directive-colon directive)
                         (setq start (or (position-if-not #'format-blank-p control :start start) end))))))))))

(defun format-blank-p (char)
  (member (char-code char) '(9 10 12 13 32)))

(defun control-char-at (control index)
  (if (< index (length control))
      (char control index)
      (control-string-error control index "The string ends inside a directive." nil)))

;; Gives the directive whose tilde is just before INDEX, and the index after it.
(defun scan-directive (control index)
  (let ((parameters nil)
        (colon nil)
        (at-sign nil))
    (loop (multiple-value-bind (parameter next) (scan-directive-parameter control index)
            (let ((more (char= (control-char-at control next) #\,)))
              (when (or parameter more)
                (push parameter parameters))
              (setq index (if more (1+ next) next))
              (unless more
                (return)))))
    (loop (let ((char (control-char-at control index)))
            (cond ((and (char= char #\:) (not colon)) (setq colon t))
                  ((and (char= char #\@) (not at-sign)) (setq at-sign t))
                  (t (return)))
            (incf index)))
    (let ((directive (make-directive (char-upcase (char control index)) colon at-sign (nreverse parameters)
                                     control index)))
      (check-directive-parameters directive)
      (when (char= (directive-char directive) #\/)
        (let ((slash (or (position #\/ control :start (1+ index))
                         (directive-error directive "The name has no closing slash."))))
          (setf (directive-name directive) (string-upcase (subseq control (1+ index) slash))
                index slash)))
      (values directive (1+ index)))))

(defun scan-directive-parameter (control index)
  (let ((char (control-char-at control index)))
    (case char
      ((#\v #\V) (values :argument (1+ index)))
      (#\# (values :count (1+ index)))
      (#\' (values (control-char-at control (1+ index)) (+ index 2)))
      (t (if (or (digit-char-p char) (char= char #\-) (char= char #\+))
             (parse-integer control :start index :junk-allowed t)
             (values nil index))))))

(defun check-directive-parameters (directive)
  (let ((limit (case (directive-char directive)
                 ((#\C #\P #\W #\_ #\? #\( #\) #\] #\} #\> #\Newline) 0)
                 ((#\% #\& #\| #\~ #\* #\I #\[ #\{) 1)
                 ((#\T #\;) 2)
                 (#\^ 3)
                 ((#\A #\S #\D #\B #\O #\X #\$ #\<) 4)
                 ((#\R #\F) 5)
                 ((#\E #\G) 7)
                 (#\/ most-positive-fixnum)
                 (t (directive-error directive "Unknown directive.")))))
    (when (> (length (directive-parameters directive)) limit)
      (directive-error directive "Too many parameters: this directive takes at most ~D." limit))))

;;; Brackets

;; Gives the items up to the first ~; or closing directive, and the rest of the list from there.
(defun nest-format-items (tokens)
  (let ((items nil))
    (loop while tokens
          do (let* ((token (first tokens))
                    (char (and (directive-p token) (directive-char token))))
               (when (member char '(#\; #\) #\] #\} #\>))
                 (return))
               (push token items)
               (setq tokens (if (member char '(#\( #\[ #\{ #\<))
                                (collect-format-clauses token (rest tokens))
                                (rest tokens)))))
    (values (nreverse items) tokens)))

;; Fills in the clauses of OPENER, and gives the tokens after its closing directive.
(defun collect-format-clauses (opener tokens)
  (let ((closing (char ")]}>" (position (directive-char opener) "([{<"))))
    (loop (multiple-value-bind (items rest) (nest-format-items tokens)
            (let ((char (and rest (directive-char (first rest)))))
              (setf (directive-clauses opener) (nconc (directive-clauses opener) (list items))
                    tokens (rest rest))
              (cond ((eql char closing)
                     (setf (directive-closer opener) (first rest))
                     (finish-format-bracket opener)
                     (return tokens))
                    ((and (eql char #\;) (find closing "]>"))
                     (setf (directive-separators opener) (nconc (directive-separators opener) (list (first rest)))))
                    (t (directive-error opener "This directive has no matching ~~~C." closing))))))))

(defun logical-block-directive-p (directive)
  (and (char= (directive-char directive) #\<) (directive-colon (directive-closer directive))))

(defun finish-format-bracket (directive)
  (let ((count (length (directive-clauses directive))))
    (cond ((logical-block-directive-p directive) (finish-logical-block-directive directive))
          ((char/= (directive-char directive) #\[))
          ((and (directive-colon directive) (directive-at-sign directive))
           (directive-error directive "This directive cannot have both modifiers."))
          ((and (directive-colon directive) (/= count 2)) (directive-error directive "~~:[ needs two clauses."))
          ((and (directive-at-sign directive) (/= count 1)) (directive-error directive "~~@[ needs one clause.")))))

;; Leaves exactly three clauses: the prefix as a string, the items of the body, and the suffix as a string.
(defun finish-logical-block-directive (directive)
  (flet ((text (items)
           (unless (every #'stringp items)
             (directive-error directive "The prefix and the suffix of a logical block cannot hold directives."))
           (apply #'concatenate 'string items)))
    (let* ((clauses (directive-clauses directive))
           (body (if (rest clauses) (second clauses) (first clauses)))
           (colon (directive-colon directive)))
      (when (cdddr clauses)
        (directive-error directive "A logical block has at most three clauses."))
      (setf (directive-clauses directive)
            (list (cond ((rest clauses) (text (first clauses))) (colon "(") (t ""))
                  (if (directive-at-sign (directive-closer directive)) (add-fill-newlines body directive) body)
                  (cond ((cddr clauses) (text (third clauses))) (colon ")") (t "")))))))

;; For ~:@>, which puts a conditional newline after each run of spaces in the text, but not in an inner ~<.
(defun add-fill-newlines (items block)
  (let ((newline (make-directive #\_ t nil nil (directive-control block) (directive-position block))))
    (loop for item in items
          if (stringp item)
            nconc (loop with start = 0
                        for blank = (position #\Space item :start start)
                        for end = (and blank (or (position #\Space item :start blank :test #'char/=) (length item)))
                        collect (subseq item start end)
                        while blank
                        collect newline
                        do (setq start end))
          else
            do (unless (char= (directive-char item) #\<)
                 (setf (directive-clauses item)
                       (mapcar (lambda (clause) (add-fill-newlines clause block)) (directive-clauses item))))
            and collect item)))

;;; Justification needs its text at once, so the standard does not let it meet the pretty printer's directives.

(defun find-directive-if (predicate items)
  (dolist (item items)
    (when (directive-p item)
      (let ((found (if (funcall predicate item)
                       item
                       (some (lambda (clause) (and (listp clause) (find-directive-if predicate clause)))
                             (directive-clauses item)))))
        (when found
          (return found))))))

(defun pretty-directive-p (directive)
  (case (directive-char directive)
    ((#\W #\_ #\I) t)
    (#\T (directive-colon directive))
    (#\< (logical-block-directive-p directive))))

(defun check-justification-mix (items)
  (flet ((clashes-p (directive)
           (and (char= (directive-char directive) #\<)
                (not (logical-block-directive-p directive))
                (let ((separator (first (directive-separators directive))))
                  (find-directive-if #'pretty-directive-p
                                     (if (and separator (directive-colon separator)) items (list directive)))))))
    (let ((clash (find-directive-if #'clashes-p items)))
      (when clash
        (directive-error clash "Justification cannot be mixed with the directives of the pretty printer.")))))
