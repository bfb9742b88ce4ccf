;;;; Tokens, and the symbols and numbers that they stand for.

;; Reads the token that starts with CHARACTER, which has just been taken. Most are a plain run of ASCII in the buffer.
(defun read-token (stream character)
  (let* ((buffer (stream-buffer stream))
         (limit (stream-limit stream))
         (after (stream-index stream))
         (runs (readtable-own-runs *readtable*))
         (start (if (eq character #\:) after (1- after)))
         (end (if (> after 0) (%scan buffer start limit runs :plain) start)))
    (cond ((not (and (> end start)
                     (eq (readtable-own-case *readtable*) :upcase)
                     (if (< end limit)
                         (let ((code (%char-code (%ref buffer end))))
                           (and (< code 128) (%ref runs code)))
                         (eq (stream-source stream) :string))
                     (or (< start after) (eq (character-syntax #\: *readtable*) :constituent))))
           (read-any-token stream character))
          (t (setf (stream-index stream) end)
             (let ((name (%upcase-ascii buffer start end)))
               (cond (*read-suppress* nil)
                     ((eq start after) (%keyword name))
                     ((and (> (%char-code character) 57) (eq *read-base* 10)) (values (intern name *package*)))
                     (t (plain-token-object name stream))))))))

(defun plain-token-object (name stream)
  (cond ((token-number name *read-base* stream))
        ((not (and (eq (%ref name 0) #\.) (every (lambda (character) (eq character #\.)) name)))
         (values (intern name *package*)))
        ((= (%length name) 1) 'consing-dot)
        (t (misread stream "a token cannot be only dots"))))

;;; Any token

;; Gives the characters of a token in the readtable's case, the indices of its package markers, and the index of its
;; last escape, or NIL. CHARACTER is its first, which has been taken.
(defun collect-token (stream character)
  (let ((text (make-string-output-stream))
        (colons '())
        (unescaped '())
        (last-escape nil))
    (flet ((take-escaped ()
             (or (take-char stream) (unfinished stream "the name of a symbol"))))
      (loop while character
            do (case (character-syntax character *readtable*)
                 ((:whitespace :terminating-macro) (give-back-char character stream) (return))
                 (:single-escape (setq last-escape (stream-fill text))
                                 (put-char (take-escaped) text))
                 (:multiple-escape
                  (setq last-escape (stream-fill text))
                  (loop for inner = (take-escaped)
                        for syntax = (character-syntax inner *readtable*)
                        until (eq syntax :multiple-escape)
                        do (put-char (if (eq syntax :single-escape) (take-escaped) inner) text)))
                 (t (when (and (invalid-constituent-p character) (not *read-suppress*))
                      (misread stream "~S must be escaped in a token" character))
                    (if (eq character #\:) (push (stream-fill text) colons) (push (stream-fill text) unescaped))
                    (put-char character text)))
               (setq character (take-char stream))))
    (values (convert-token-case (get-output-stream-string text) unescaped) (nreverse colons) last-escape)))

(defun convert-token-case (token indices)
  (flet ((has (test) (some (lambda (index) (funcall test (%ref token index))) indices)))
    (let ((convert (case (readtable-own-case *readtable*)
                     (:upcase #'char-upcase)
                     (:downcase #'char-downcase)
                     (:invert (cond ((not (has #'lower-case-p)) #'char-downcase)
                                    ((not (has #'upper-case-p)) #'char-upcase))))))
      (when convert
        (dolist (index indices)
          (%set token index (funcall convert (%ref token index)))))
      token)))

(defun read-any-token (stream character)
  (multiple-value-bind (token colons last-escape) (collect-token stream character)
    (cond (*read-suppress* nil)
          (colons (qualified-token-object token colons last-escape stream))
          (last-escape (values (intern token *package*)))
          (t (plain-token-object token stream)))))

(defun misread-package (stream package control &rest arguments)
  (signal-misreading 'misread-package-error stream (stream-index stream) control arguments :package package))

(defun qualified-token-object (token colons last-escape stream)
  (destructuring-bind (first &optional second &rest others) colons
    (when (or others (and second (/= second (1+ first))))
      (misread stream "~A has too many colons" token))
    (let* ((start (1+ (or second first)))
           (name (string-piece token start (%length token)))
           (package-name (if (= first 0) "KEYWORD" (string-piece token 0 first)))
           (package (or (find-package package-name)
                        (misread-package stream package-name "there is no package ~A" package-name))))
      (cond ((and (equal name "") (not (and last-escape (>= last-escape start))))
             ;; PACKAGE::FORM reads the whole form in that package.
             (if second
                 (let ((*package* package)) (read-part stream))
                 (misread stream "a name must follow the colon of ~A" token)))
            ((or second (eq package (find-package "KEYWORD"))) (values (intern name package)))
            (t (multiple-value-bind (symbol status) (find-symbol name package)
                 (if (eq status :external)
                     symbol
                     (misread-package stream package "~A has no external symbol ~A" package-name name))))))))

;;; Numbers

(defun token-digits-end (token start base)
  (let ((end start))
    (loop while (and (< end (%length token)) (digit-char-p (%ref token end) base))
          do (incf end))
    end))

;; A long run is taken in halves, since adding one digit at a time to a big integer is quadratic.
(defun token-digits-value (token start end base)
  (if (> (- end start) 60)
      (let ((middle (ash (+ start end) -1)))
        (+ (* (token-digits-value token start middle base) (expt base (- end middle)))
           (token-digits-value token middle end base)))
      (let ((value 0))
        (loop for index from start below end
              do (setq value (+ (* value base) (digit-char-p (%ref token index) base))))
        value)))

(defun token-char (token index)
  (and (< index (%length token)) (%ref token index)))

(defun token-sign-end (token index)
  (let ((character (token-char token index)))
    (if (or (eq character #\+) (eq character #\-)) (1+ index) index)))

;; The number that TOKEN stands for, or NIL.
(defun token-number (token base stream)
  (let* ((start (token-sign-end token 0))
         (magnitude (and (< start (%length token))
                         (or (token-rational token start base stream) (token-decimal token start stream)))))
    (if (and magnitude (eq (%ref token 0) #\-)) (- magnitude) magnitude)))

(defun token-rational (token start base stream)
  (let ((end (%length token))
        (slash (token-digits-end token start base)))
    (cond ((= slash start) nil)
          ((= slash end) (token-digits-value token start end base))
          ((and (eq (%ref token slash) #\/) (< (1+ slash) end) (= (token-digits-end token (1+ slash) base) end))
           (let ((denominator (token-digits-value token (1+ slash) end base)))
             (when (zerop denominator)
               (misread stream "the ratio ~A divides by zero" token))
             (/ (token-digits-value token start slash base) denominator))))))

;; A float, or an integer that ends with a point.
(defun token-decimal (token start stream)
  (let* ((point (token-digits-end token start 10))
         (fraction (if (eq (token-char token point) #\.) (1+ point) point))
         (marker (token-digits-end token fraction 10))
         (places (- marker fraction))
         (is-bare (= marker (%length token))))
    (unless (and (= point start) (= places 0))
      (let ((type (if is-bare *read-default-float-format* (exponent-marker-type (%ref token marker))))
            (exponent (if is-bare 0 (token-exponent token (1+ marker)))))
        (cond ((and is-bare (= places 0)) (and (> fraction point) (token-digits-value token start point 10)))
              ((and type exponent)
               (let* ((digits (+ (* (token-digits-value token start point 10) (expt 10 places))
                                 (token-digits-value token fraction marker 10)))
                      (is-double (member type '(double-float long-float)))
                      (float (decimal-to-float digits (- exponent places) (if is-double 'double-float 'single-float))))
                 (when (or (null float) (and (zerop float) (plusp digits)))
                   (misread stream "~A is too ~:[large~;small~] for a ~A" token float type))
                 float)))))))

(defun exponent-marker-type (marker)
  (case marker
    ((#\E #\e) *read-default-float-format*)
    ((#\S #\s #\F #\f) 'single-float)
    ((#\D #\d #\L #\l) 'double-float)))

(defun token-exponent (token index)
  (let ((start (token-sign-end token index))
        (end (%length token)))
    (when (and (< start end) (= (token-digits-end token start 10) end))
      (* (if (eq (%ref token index) #\-) -1 1) (token-digits-value token start end 10)))))

;; Whether STRING is a number or a *potential number*, which a symbol's name cannot be unless it is escaped.
(defun number-token-p (string base)
  (let ((end (length string)))
    (when (and (> end 0) (or (digit-char-p (char string 0) (max base 10)) (find (char string 0) "+-.^_")))
      (let ((radix (if (find #\. string) 10 (max base 10))))
        (flet ((letter-at-p (index)
                 (and (< -1 index end) (alpha-char-p (char string index)))))
          (and (not (find (char string (1- end)) "+-"))
               (not (and (letter-at-p 0) (= radix 10)))
               (some (lambda (character) (digit-char-p character radix)) string)
               (loop for index from 0 below end
                     for character = (char string index)
                     always (or (digit-char-p character radix)
                                (find character "+-/.^_")
                                (and (letter-at-p index)
                                     (not (letter-at-p (1- index)))
                                     (not (letter-at-p (1+ index))))))))))))
